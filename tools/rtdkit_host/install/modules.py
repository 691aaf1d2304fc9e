"""The lib folder of a board: our two packages and the drivers of its ecosystem."""

import functools
import re
import subprocess
import tempfile
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

import rtdkit
import rtdkit_app

from ..errors import Failure
from .strip import strip

OLDEST = {"micropython": (1, 20), "circuitpython": (9, 0)}
_LEAST_HEAP_KB = 128
RUNTIMES = tuple(OLDEST)
PACKAGES = ("lib/rtdkit/", "lib/rtdkit_app/")
_LICENSES = "lib/rtdkit_app/licenses.txt"
_NETWORK = re.compile(r"lib/rtdkit_app/(parts/network/.*|parts/log_rows\..*|port/(sockets|.*_radio)\..*)")
TEXTS = ("parts/network/page.html", "console/commands/help.txt")  # which the firmware reads as it runs

# A module of a `port` folder whose name begins with one of these words serves that runtime alone.
_PORTS = {
    "machine": "micropython",
    "micropython": "micropython",
    "busio": "circuitpython",
    "circuitpython": "circuitpython",
    "cpython": "cpython",
}
_DRIVERS = {
    "micropython": {},
    "circuitpython": {"adafruit_max31865.py": "adafruit-circuitpython-max31865"},
}


def library(runtime: str, network: bool = True) -> dict[str, bytes]:
    """Return the files by their path on the board. CircuitPython refuses our .mpy, so it gets .py."""
    return {name: data for name, data in _library(runtime).items() if network or not _NETWORK.fullmatch(name)}


@functools.cache
def _library(runtime: str) -> dict[str, bytes]:
    sources = dict(_own_sources(runtime))
    notices = [_notice("rtdkit", "rtdkit and rtdkit_app", "")]
    for name, package in _DRIVERS[runtime].items():
        sources[name] = Path(str(_installed(package).locate_file(name))).read_text("utf-8")
        notices.append(_notice(package, name.removesuffix(".py"), sources[name]))
    files = {_LICENSES: "\n\n".join(notices).encode()}
    for name, source in sources.items():
        if name.endswith("__init__.py") and not strip(source).strip():
            continue  # a folder is a package without an empty __init__.py
        if runtime == "micropython":
            files[f"lib/{name.removesuffix('.py')}.mpy"] = compiled(name, strip(source))
        else:
            files[f"lib/{name}"] = strip(source).encode()
    for name in TEXTS:
        files["lib/rtdkit_app/" + name] = Path(rtdkit_app.__path__[0], name).read_text("utf-8").encode()
    return files


def check_heap(kilobytes: int) -> None:
    """Refuse a board on which the firmware would measure, but have no room to run a command."""
    if kilobytes < _LEAST_HEAP_KB:
        raise Failure(
            f"MicroPython has a heap of {kilobytes} KB there, and the firmware needs {_LEAST_HEAP_KB}; "
            "on an ESP32, install MicroPython 1.21 or later"
        )


def compiled(name: str, source: str) -> bytes:
    """Return MicroPython's bytecode; tracebacks will show `name` but, to save RAM, no line."""
    import mpy_cross

    with tempfile.TemporaryDirectory(prefix="rtdkit-") as folder:
        Path(folder, "in.py").write_bytes(source.encode())
        process = mpy_cross.run(
            "-O3", "-s", name, "-o", "out.mpy", "in.py", cwd=folder, stderr=subprocess.PIPE
        )
        complaint = process.communicate()[1].decode(errors="replace")
        if process.returncode:
            raise Failure(f"mpy-cross cannot compile {name}: {complaint}; fix it or install rtdkit again")
        return Path(folder, "out.mpy").read_bytes()


def _own_sources(runtime: str) -> Iterator[tuple[str, str]]:
    for package in (rtdkit, rtdkit_app):
        root = Path(package.__path__[0])
        for path in sorted(root.rglob("[!.]*.py")):
            if path == root / "pack.py":  # packing.py adds it where it is needed
                continue
            if path.parent.name != "port" or _PORTS.get(path.stem.partition("_")[0], runtime) == runtime:
                yield path.relative_to(root.parent).as_posix(), path.read_text("utf-8")


def _notice(package: str, covers: str, source: str) -> str:
    """Return a package's licence, after the copyright lines that stripping takes from its source."""
    header = source.partition('"""')[0] if source.startswith("# SPDX") else ""
    files = [file for file in _installed(package).files or () if file.name.startswith("LICENSE")]
    return f"==== {covers} ({package}) ====\n\n{header}" + "".join(file.read_text("utf-8") for file in files)


def _installed(package: str) -> metadata.Distribution:
    try:
        return metadata.distribution(package)
    except metadata.PackageNotFoundError:
        raise Failure(f"the package {package} is missing; run `pip install {package}`") from None
