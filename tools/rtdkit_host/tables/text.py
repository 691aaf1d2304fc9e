"""A file's bytes as lines of text, in constant memory."""

import codecs
import io
import re
from collections.abc import Iterator
from itertools import chain

import click

from rtdkit.text.quoting import quoted

from ..errors import Failure
from .options import Unsettled

_MAX_LINE = 1 << 16
_NOT_UTF8 = re.compile("[\udc80-\udcff]")
_AS_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_SIGNS = re.compile("[\udcb0\udcb1\udcb5]")  # degree, plus-minus and micro, alike in Windows' code pages


def encoding_of(start: bytes) -> str:
    """Return the encoding that a file's first bytes show."""
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = start[0:64:2].count(0), start[1:64:2].count(0)
    if len(start) >= 4 and 4 * abs(odd - even) > len(start[:64]):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


class Lines:
    """Unless an encoding is given, what is not UTF-8 is read as Windows-1252 where it stands.

    `guessed` says that a letter was. `unended` is the number of a last line without a line end, once reached.
    """

    def __init__(self, name: str, stream: io.BufferedIOBase, start: bytes, encoding: str | None) -> None:
        self.guessed = False
        self.unended = 0
        self._name = name
        self._blocks = chain([start], iter(lambda: stream.read1(_MAX_LINE), b""))
        self._encoding = encoding or encoding_of(start)
        errors = "surrogateescape" if not encoding and self._encoding == "utf-8" else "strict"
        try:
            io.TextIOWrapper(io.BytesIO(), self._encoding)  # which also refuses codecs such as base64
        except LookupError:
            raise click.UsageError(
                f"unknown --encoding {quoted(self._encoding)}; try one such as cp1252"
            ) from None
        self._decoder = codecs.getincrementaldecoder(self._encoding)(errors)

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(self._batches())

    def _batches(self) -> Iterator[list[str]]:
        rest, count = "", 0
        for block in self._blocks:
            text = rest + self._decode(block)
            if "\0" in text:  # after a power cut, a logger goes on behind the zeros that it left
                text = re.sub(r"(?<=\n)\0+", "", text if rest or not count else text.lstrip("\0"))
            lines = io.StringIO(text, newline="").readlines()
            if max(map(len, lines), default=0) >= _MAX_LINE:
                raise Failure(f"{self._name} has a line of over 64 KB; save it as CSV, one row a line")
            rest = lines.pop() if lines and not lines[-1].endswith("\n") else ""  # LF may yet follow a CR
            count += len(lines)
            yield lines
        if rest := rest.rstrip("\0"):  # a power cut can leave zeros
            self.unended = 0 if rest.endswith("\r") else count + 1
            yield [rest]

    def _decode(self, block: bytes) -> str:
        try:
            text = self._decoder.decode(block)
        except UnicodeError:
            raise Unsettled(
                f"{self._name} is not {self._encoding} text", "name its encoding with --encoding"
            ) from None
        if text.isascii():
            return text
        if _NOT_UTF8.search(text):
            self.guessed = self.guessed or bool(_NOT_UTF8.search(_SIGNS.sub("", text)))
            text = text.translate(_AS_WINDOWS)
        return text.replace("\ufeff", "")
