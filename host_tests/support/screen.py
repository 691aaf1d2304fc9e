"""What the pixels of the bench's display say, and its button."""

from rtdkit_app.parts.display import canvas

BUTTON = 14


def words(top):
    """Read the small text back from the pixels."""
    glyphs = {}
    for character in [*map(chr, range(33, 96)), canvas.DEGREE, canvas.UP, canvas.DOWN, canvas.PLUS_MINUS]:
        frame = memoryview(bytearray(1024))
        canvas.text(frame, 0, 0, character)
        glyphs[bytes(frame[:5])] = character
    frame = bytes(top.oled.frame)
    return "".join(glyphs.get(frame[at : at + 5], "") for at in range(1020))


def digits(top):
    """Read the large digits back from the pixels, by which of the seven segments are lit. 1 is centred."""

    def lit(x, y):
        return "01"[top.oled.frame[128 * (2 + y // 8) + x] >> y % 8 & 1]

    shapes = [f"{bits:07b}" for bits in (0x7E, 0x49, 0x6D, 0x79, 0x33, 0x5B, 0x5F, 0x70, 0x7F, 0x7B)]
    places = ((7, 1), (13, 7), (13, 20), (7, 26), (1, 20), (1, 7), (7, 13))
    seen = ["".join(lit(left + x, y) for x, y in places) for left in (12, 30, 48, 73, 91)]
    return "".join(str(shapes.index(shape)) for shape in seen if "1" in shape)


def press(top, seconds):
    top.board.levels[BUTTON] = 0
    top.run(seconds)
    top.board.levels[BUTTON] = 1
    top.run(0.1)
