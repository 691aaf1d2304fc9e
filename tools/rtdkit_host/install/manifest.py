"""The list of a build's files, which tells them from those that a user has added or changed since."""

import re
from collections.abc import Mapping
from zlib import crc32

NAME = "lib/rtdkit_app/files.txt"


def dumps(files: Mapping[str, bytes]) -> bytes:
    return "".join(f"{crc32(files[name]):08x} {name}\n" for name in sorted(files)).encode()


def loads(data: bytes | None) -> dict[str, int]:
    """Return the CRC-32 of each file. Whatever is damaged is left out, and so counts as the user's."""
    lines = re.findall(r"^([0-9a-f]{8}) (.+)\n", (data or b"").decode(errors="replace"), re.MULTILINE)
    return {name: int(checksum, 16) for checksum, name in lines} | ({NAME: crc32(data)} if data else {})
