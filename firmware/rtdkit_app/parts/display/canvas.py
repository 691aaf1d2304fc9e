"""Draws text and large digits straight into an SSD1306's frame: 8 pages of 128 columns, bit 0 on top.

The drivers' own drawing would do, but on CircuitPython it is slow and needs a font file.
"""

from micropython import const

DEGREE = "\xb0"
UP = "\u2191"
DOWN = "\u2193"
PLUS_MINUS = "\xb1"
COLUMNS = const(21)  # of small text

_WIDTH = const(128)
_PAGES = const(8)  # of 8 rows of pixels, each of which is a bit in a byte
_GLYPH_WIDTH = const(5)
_PITCH = const(6)  # a glyph and the space after it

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
# The place in the font for each code point beyond ASCII.
_OTHERS = {
    0xB0: 64,  # degree
    0x2191: 65,  # up
    0x2193: 66,  # down
    0xDF: 67,  # sharp s
    0x141: 68,  # barred L
    0x142: 68,  # barred l
    0xB1: 69,  # plus-minus
    0x2013: 13,  # a dash, as ASCII's
    0x2019: 7,  # an apostrophe, as ASCII's
}
_FIRST_ACCENTED = const(0xC0)
_TWO_DOTS = b"\0\1\0\1\0"
_OTHER_ACCENT = b"\0\1\1\1\0"
# The plain letter for each from U+00C0 to U+017F: a small one if it has two dots, and ? if there is none.
_PLAIN = (
    b"AAAAaAACEEEeIIIiDNOOOOo?OUUUuY??AAAAaAACEEEeIIIiDNOOOOo?OUUUuY?yAAAAAACCCCCCCCDDDDEEEEEEEEEEGGGG"
    b"GGGGHHHHIIIIIIIIII??JJKK?LLLLLLLL??NNNNNN?NNOOOOooOORRRRRRSSSSSSSSTTTTTTUUUUUUUUuuUUWWYYyZZZZZZ?"
)

# The seven segments of a large digit, and those that are lit in each of 0 to 9.
_TOP = const(0x01)
_UPPER_RIGHT = const(0x02)
_LOWER_RIGHT = const(0x04)
_BOTTOM = const(0x08)
_LOWER_LEFT = const(0x10)
_UPPER_LEFT = const(0x20)
_MIDDLE = const(0x40)
_SEGMENTS = b"\x3f\x06\x5b\x4f\x66\x6d\x7d\x07\x7f\x6f"

# A column of a large digit is 28 pixels, with bit 0 at the top. These are the pixels of its segments.
_TOP_BAR = const(0xF)
_MIDDLE_BAR = const(0xF << 12)
_BOTTOM_BAR = const(0xF << 24)
_UPPER_HALF = const(0xFFFF)
_LOWER_HALF = const(0xFFFF << 12)
_LARGE_PAGES = const(4)
_LARGE_SPACE = const(3)


def clear(frame: memoryview) -> None:
    blank = bytes(_WIDTH)
    for page in range(_PAGES):
        frame[_WIDTH * page : _WIDTH * (page + 1)] = blank


def text(frame: memoryview, page: int, x: int, line: str) -> None:
    """Write in capitals from column x, as far as the line fits."""
    at = _WIDTH * page + x
    room = (_WIDTH + 1 - x) // _PITCH  # the last glyph needs no space after it
    for character in line[:room]:
        frame[at : at + _GLYPH_WIDTH] = glyph(character) or glyph("?")
        at += _PITCH


def right(frame: memoryview, page: int, line: str) -> None:
    """Write in capitals, so that the line ends at the right edge."""
    text(frame, page, _WIDTH + 1 - _PITCH * len(line), line)


def glyph(character: str) -> bytes:
    """Return the five columns of a character, or none if the font lacks it."""
    accent = b""
    place = ord(character) - _FIRST_ACCENTED
    if 0 <= place < len(_PLAIN) and _PLAIN[place] != ord("?"):
        character = chr(_PLAIN[place])
        accent = _TWO_DOTS if character.islower() else _OTHER_ACCENT
    if " " <= character <= "_" or "a" <= character <= "z":
        index = ord(character.upper()) - ord(" ")
    elif ord(character) in _OTHERS:
        index = _OTHERS[ord(character)]
    else:
        return b""
    columns = _FONT[_GLYPH_WIDTH * index : _GLYPH_WIDTH * (index + 1)]
    if not accent:
        return columns
    accented = []
    for mark, column in zip(accent, columns):  # the letter gives up its second and sixth row to make room
        first_row = column & 0x01
        middle_rows = column & 0x1C
        last_row = column & 0x40
        accented.append(mark | (first_row << 2) | (middle_rows << 1) | last_row)
    return bytes(accented)


def large(frame: memoryview, page: int, end: int, number: str) -> None:
    """Write a number four pages high, so that it ends at column `end`."""
    x = end
    for character in reversed(number):
        for width, pixels in _strokes(character):
            x -= width
            if x < 0:
                return
            for row in range(_LARGE_PAGES):
                at = _WIDTH * (page + row) + x
                byte = (pixels >> (8 * row)) & 0xFF
                frame[at : at + width] = bytes([byte]) * width
        x -= _LARGE_SPACE


def _strokes(character: str) -> "tuple[tuple[int, int], ...]":
    """Return a large character from right to left, as runs of equal columns: their width and their pixels."""
    if character == ".":
        return ((4, _BOTTOM_BAR),)
    if character == "-":
        return ((9, _MIDDLE_BAR),)
    if character == "1":  # with a foot, or its empty side would look like a space in the number
        stem = _UPPER_HALF | _LOWER_HALF
        return (5, _BOTTOM_BAR), (4, stem), (4, _TOP_BAR | _BOTTOM_BAR), (2, _BOTTOM_BAR)
    lit = _SEGMENTS[int(character)]
    bars = _pixels(lit, ((_TOP, _TOP_BAR), (_MIDDLE, _MIDDLE_BAR), (_BOTTOM, _BOTTOM_BAR)))
    left_side = _pixels(lit, ((_UPPER_LEFT, _UPPER_HALF), (_LOWER_LEFT, _LOWER_HALF)))
    right_side = _pixels(lit, ((_UPPER_RIGHT, _UPPER_HALF), (_LOWER_RIGHT, _LOWER_HALF)))
    return (4, bars | right_side), (7, bars), (4, bars | left_side)


def _pixels(lit: int, segments: "tuple[tuple[int, int], ...]") -> int:
    """Return a column with the pixels of those segments that are lit. Each is given with its pixels."""
    column = 0
    for segment, pixels in segments:
        if lit & segment:
            column |= pixels
    return column
