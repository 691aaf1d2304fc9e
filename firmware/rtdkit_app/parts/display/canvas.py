"""Draws text and large digits straight into an SSD1306's frame: 8 pages of 128 columns, top bit lowest.

The drivers' own drawing would do, but on CircuitPython it is slow and needs a font file.
"""

from micropython import const

DEGREE, UP, DOWN, PLUS_MINUS = "\xb0", "\u2191", "\u2193", "\xb1"
COLUMNS = const(21)  # of small text

# Five columns each for the characters from space to underscore, and then for those of _OTHERS.
_FONT = (
    b"\x00\x00\x00\x00\x00\x00\x00\x5f\x00\x00\x00\x03\x00\x03\x00\x14\x3e\x14\x3e\x14\x24\x2a\x7f\x2a\x12"
    b"\x43\x33\x08\x66\x61\x36\x49\x56\x20\x50\x00\x00\x03\x00\x00\x00\x00\x3e\x41\x00\x00\x41\x3e\x00\x00"
    b"\x2a\x1c\x3e\x1c\x2a\x08\x08\x3e\x08\x08\x00\x40\x30\x00\x00\x00\x08\x08\x08\x00\x00\x00\x40\x00\x00"
    b"\x40\x30\x08\x06\x01\x3e\x41\x49\x41\x3e\x42\x42\x7f\x40\x40\x71\x49\x49\x49\x46\x41\x49\x49\x49\x36"
    b"\x07\x08\x08\x08\x7f\x4f\x49\x49\x49\x31\x3e\x49\x49\x49\x30\x01\x01\x71\x09\x07\x36\x49\x49\x49\x36"
    b"\x06\x49\x49\x49\x3e\x00\x00\x24\x00\x00\x00\x40\x34\x00\x00\x00\x08\x14\x22\x00\x14\x14\x14\x14\x14"
    b"\x00\x22\x14\x08\x00\x01\x01\x59\x09\x06\x3e\x41\x5d\x55\x5e\x7e\x09\x09\x09\x7e\x7f\x49\x49\x49\x36"
    b"\x3e\x41\x41\x41\x41\x7f\x41\x41\x41\x3e\x7f\x49\x49\x49\x41\x7f\x09\x09\x09\x01\x3e\x41\x41\x49\x79"
    b"\x7f\x08\x08\x08\x7f\x41\x41\x7f\x41\x41\x20\x40\x40\x40\x3f\x7f\x08\x08\x14\x63\x7f\x40\x40\x40\x40"
    b"\x7f\x02\x04\x02\x7f\x7f\x02\x04\x08\x7f\x3e\x41\x41\x41\x3e\x7f\x09\x09\x09\x06\x3e\x41\x41\x21\x5e"
    b"\x7f\x09\x09\x09\x76\x46\x49\x49\x49\x31\x01\x01\x7f\x01\x01\x3f\x40\x40\x40\x3f\x0f\x30\x40\x30\x0f"
    b"\x7f\x20\x10\x20\x7f\x63\x14\x08\x14\x63\x03\x04\x78\x04\x03\x61\x51\x49\x45\x43\x00\x7f\x41\x41\x00"
    b"\x01\x06\x08\x30\x40\x00\x41\x41\x7f\x00\x04\x02\x01\x02\x04\x40\x40\x40\x40\x40\x06\x09\x09\x06\x00"
    b"\x04\x02\x7f\x02\x04\x10\x20\x7f\x20\x10\x7e\x01\x49\x56\x20\x10\x7f\x44\x42\x40\x44\x44\x5f\x44\x44"
)
# Degree, up, down, sharp s, barred L, plus-minus; and a dash and an apostrophe, which look like ASCII's.
_OTHERS = {0xB0: 64, 0x2191: 65, 0x2193: 66, 0xDF: 67, 0x141: 68, 0x142: 68, 0xB1: 69, 0x2013: 13, 0x2019: 7}
# The plain letter for each from U+00C0 to U+017F: a small one if it has two dots, and ? if there is none.
_PLAIN = (
    b"AAAAaAACEEEeIIIiDNOOOOo?OUUUuY??AAAAaAACEEEeIIIiDNOOOOo?OUUUuY?yAAAAAACCCCCCCCDDDDEEEEEEEEEEGGGG"
    b"GGGGHHHHIIIIIIIIII??JJKK?LLLLLLLL??NNNNNN?NNOOOOooOORRRRRRSSSSSSSSTTTTTTUUUUUUUUuuUUWWYYyZZZZZZ?"
)

# A bit for each segment of a digit: top, upper right, lower right, bottom, lower left, upper left, middle.
_SEGMENTS = b"\x3f\x06\x5b\x4f\x66\x6d\x7d\x07\x7f\x6f"
_BAR = const(0xF)  # four pixels thick
_FOOT = const(0xF << 24)
_UPPER = const(0xFFFF)
_LOWER = const(0xFFFF << 12)


def clear(frame: memoryview) -> None:
    blank = bytes(128)
    for start in range(0, 1024, 128):
        frame[start : start + 128] = blank


def text(frame: memoryview, page: int, x: int, line: str) -> None:
    """Write in capitals from column x, as far as the line fits."""
    at = 128 * page + x
    for character in line[: (129 - x) // 6]:
        frame[at : at + 5] = glyph(character) or glyph("?")
        at += 6


def glyph(character: str) -> bytes:
    """Return the five columns of a character, or none if the font lacks it."""
    point, accent = ord(character), b""
    if 0xC0 <= point < 0x180 and _PLAIN[point - 0xC0] != ord("?"):
        point = _PLAIN[point - 0xC0]
        accent = b"\0\1\0\1\0" if point > 96 else b"\0\1\1\1\0"
    index = point - (64 if 96 < point < 123 else 32)
    if not 32 <= point < 123 or point == 96:
        index = _OTHERS.get(point, 70)
    columns = _FONT[5 * index : 5 * index + 5]
    if accent:  # the letter gives up its second and sixth row to make room
        return bytes([top | (it & 1) << 2 | (it & 0x1C) << 1 | it & 0x40 for top, it in zip(accent, columns)])
    return columns


def right(frame: memoryview, page: int, line: str) -> None:
    text(frame, page, 129 - 6 * len(line), line)


def large(frame: memoryview, page: int, end: int, number: str) -> None:
    """Write a number four pages high, so that it ends at column `end`."""
    for character in reversed(number):
        if character == ".":
            strokes: tuple[tuple[int, int], ...] = ((4, _FOOT),)
        elif character == "-":
            strokes = ((9, _BAR << 12),)
        elif character == "1":  # with a foot, or its empty side would look like a space in the number
            strokes = ((5, _FOOT), (4, _UPPER | _LOWER), (4, _BAR | _FOOT), (2, _FOOT))
        else:
            lit = _SEGMENTS[int(character)]
            bars = (lit & 1) * _BAR | (lit >> 6 & 1) * _BAR << 12 | (lit >> 3 & 1) * _FOOT
            left = bars | (lit >> 5 & 1) * _UPPER | (lit >> 4 & 1) * _LOWER
            strokes = ((4, bars | (lit >> 1 & 1) * _UPPER | (lit >> 2 & 1) * _LOWER), (7, bars), (4, left))
        for width, pixels in strokes:
            end -= width
            for row in range(4 if end >= 0 else 0):
                at = 128 * (page + row) + end
                frame[at : at + width] = bytes((pixels >> 8 * row & 0xFF,)) * width
        end -= 3
