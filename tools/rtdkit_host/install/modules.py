"""The lib folder of a board: our two packages and the drivers of its ecosystem."""

import functools
from collections.abc import Iterator, Mapping
from importlib import metadata
from pathlib import Path

import rtdkit
import rtdkit_app

from ..errors import Failure
from .bytecode import can_compile, compiled
from .joining import joined, stubs
from .strip import strip

OLDEST = {"micropython": (1, 20), "circuitpython": (9, 0)}
_LEAST_HEAP_KB = 128
RUNTIMES = tuple(OLDEST)
PACKAGES = ("lib/rtdkit/", "lib/rtdkit_app/")
_LICENSES = "lib/rtdkit_app/licenses.txt"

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


@functools.cache
def library(runtime: str, as_source: bool = False) -> Mapping[str, bytes]:
    """Return the files by their path on the board. They are bytecode unless `as_source`."""
    sources = {name: strip(source) for name, source in own_sources(runtime)}
    if not as_source:  # a board could not compile so large a module
        sources = joined(sources)
    notices = [_notice("rtdkit", "rtdkit and rtdkit_app", "")]
    for name, package in _DRIVERS[runtime].items():
        driver = Path(str(_installed(package).locate_file(name))).read_text("utf-8")
        sources[name] = strip(driver)
        notices.append(_notice(package, name.removesuffix(".py"), driver))
    files = {_LICENSES: "\n\n".join(notices).encode()}
    for name, source in sources.items():
        if name.endswith("__init__.py") and not source.strip():
            continue  # a folder is a package without an empty __init__.py
        if as_source or not can_compile(source, runtime):
            files[f"lib/{name}"] = source.encode()
        else:
            files[f"lib/{name.removesuffix('.py')}.mpy"] = compiled(name, source, runtime)
    return files


def without_firmwares_stubs(files: Mapping[str, bytes], runtime: str, as_source: bool) -> Mapping[str, bytes]:
    """Leave out the stubs of the firmware's joined modules. Only tests import them: they are not public."""
    if as_source:
        return files
    names = stubs({name: strip(source) for name, source in own_sources(runtime)})
    unused = {f"lib/{name.removesuffix('.py')}.mpy" for name in names if name.startswith("rtdkit_app/")}
    return {name: data for name, data in files.items() if name not in unused}


def check_heap(kilobytes: int) -> None:
    """Refuse a board on which the firmware would measure, but have no room to run a command."""
    if kilobytes < _LEAST_HEAP_KB:
        raise Failure(
            f"MicroPython has a heap of {kilobytes} KB there, and the firmware needs {_LEAST_HEAP_KB}; "
            "on an ESP32, install MicroPython 1.21 or later"
        )


def own_sources(runtime: str) -> Iterator[tuple[str, str]]:
    """Yield the path under lib, and the text, of each of our modules that a runtime needs."""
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
