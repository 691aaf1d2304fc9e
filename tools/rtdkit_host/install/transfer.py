"""Brings a board's files in line with a build, in an order that can be cut short and run again."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import PurePosixPath
from zlib import crc32

from rtdkit_app.settings.values import FILE
from rtdkit_app.storage.journal import JOURNAL, seal

from ..errors import Failure
from . import logins, manifest
from .bundle import START
from .modules import PACKAGES
from .stores import Store
from .survey import Survey

_OUTRANKED_BY = {"code.py": "code.txt", "boot.py": "boot.txt"}
_PIECE_BYTES = 8192  # the blocks that one piece of a file can touch


@dataclass
class Plan:
    remove: list[str]
    write: list[str]
    users: list[str]  # those of both that are not as an earlier flash left them


def plan(store: Store, found: Survey, files: Mapping[str, bytes]) -> Plan:
    """Return what has to change, or raise Failure. Nothing changes yet."""
    _refuse_obstacles(found, files)
    rivals = {name.removesuffix(".mpy") + ".py" for name in files if name.endswith(".mpy")}
    rivals |= {rival for name, rival in _OUTRANKED_BY.items() if name in files}
    code = [name for name in found.sizes if name not in found.texts]
    stale = [name for name in code if name not in files and (name.startswith(PACKAGES) or name in rivals)]
    now = store.checksums([name for name in code if name in files or name in found.built or name in stale])
    ours = {name for name in now if now[name] == found.built.get(name)}
    now |= {name: crc32(data) for name, data in found.texts.items()}

    write = {name for name in files if now.get(name) != crc32(files[name])}
    write |= {name for name in files if name + JOURNAL in found.sizes and _is_text(name)}
    remove = sorted({*stale, *ours} - files.keys())
    users = sorted(name for name in {*write, *remove} - ours - found.texts.keys() if name in now)
    dropped = [name + end for name in logins.FILES if name not in files for end in ("", JOURNAL)]
    remove += [name for name in dropped if name in found.sizes]
    start = next(name for name in START.values() if name in files)
    if remove or any(name.startswith("lib/") and name != manifest.NAME for name in write):
        # Modules of two versions must never run together, so the start file goes first and returns last.
        remove = [start] * (start in found.sizes) + remove
        write.add(start)
    # A probe file comes before the settings that name it, and the list of files after what it lists.
    rank = {FILE: 1, "boot.py": 3, manifest.NAME: 4, start: 5}
    order = sorted(write, key=lambda name: (rank.get(name, 0 if _is_text(name) else 2), name))
    result = Plan(remove, order, users)
    _check_space(store, found, files, result)
    return result


def carry_out(
    store: Store, found: Survey, files: Mapping[str, bytes], changes: Plan, advance: Callable[[int], object]
) -> None:
    """Make the changes and verify them. `advance` hears of each file's size."""
    for name in changes.remove:
        store.remove(name)
    wanted = _folders(files)
    for folder in sorted(found.folders - wanted, reverse=True):
        if folder.startswith(PACKAGES):  # even an empty folder hides a module of its name
            store.remove_folder(folder)
    for folder in sorted(wanted - found.folders):
        store.make_folder(folder)
    last = [name for name in changes.write if name in START.values()]
    others = [name for name in changes.write if name not in last]
    for name in others:
        if _is_text(name):
            _save(store, found, name, files[name])
        else:
            store.write(name, files[name])
        advance(len(files[name]))
    store.sync()
    _verify(store, {name: files[name] for name in others})
    for name in last:
        _put(store, name, files[name])


def _save(store: Store, found: Survey, name: str, data: bytes) -> None:
    """Replace a file the way that the firmware does, so that the old text or the new always loads."""
    if name + JOURNAL in found.sizes and name in found.texts:
        _put(store, name, found.texts[name])  # the journal may be the only whole copy
    _put(store, name + JOURNAL, data + seal(data))
    _put(store, name, data)
    store.remove(name + JOURNAL)


def _put(store: Store, name: str, data: bytes) -> None:
    store.write(name, data)
    store.sync()
    _verify(store, {name: data})


def _verify(store: Store, files: Mapping[str, bytes]) -> None:
    for name, checksum in store.checksums(list(files)).items():
        if checksum != crc32(files[name]):
            raise Failure(f"{name} did not arrive whole; check the cable, then flash again")


def _folders(files: Mapping[str, bytes]) -> set[str]:
    return {str(folder) for name in files for folder in PurePosixPath(name).parents[:-1]}


def _is_text(name: str) -> bool:
    return name.endswith(".toml") or name in logins.FILES


def _refuse_obstacles(found: Survey, files: Mapping[str, bytes]) -> None:
    folders = _folders(files)
    ours = {*files, *folders}
    for name in sorted({*found.sizes, *found.folders}):
        hides = name.removesuffix(".py").removesuffix(".mpy") in ("rtdkit", "rtdkit_app")
        blocks = name in files if name in found.folders else name in folders
        blocks |= name not in ours and name.lower() in ours  # on FAT they would be the same file
        if hides or (blocks and not name.startswith(PACKAGES)):
            raise Failure(f"{name} on the board is in the way of the firmware's files; rename or remove it")


def _check_space(store: Store, found: Survey, files: Mapping[str, bytes], changes: Plan) -> None:
    block, free = store.space()

    def rounded(size: int) -> int:
        return -(-size // block) * block

    sizes = {name: rounded(len(files[name])) for name in changes.write}
    freed = sum(rounded(found.sizes.get(name, 0)) for name in {*changes.remove, *changes.write})
    folders = _folders(files) - found.folders
    # A text is there twice while it is saved. Of other files, littlefs keeps the old blocks until the first
    # piece is written. It takes two blocks for a folder.
    twice = max(
        (size if _is_text(name) else min(size, _PIECE_BYTES) for name, size in sizes.items()), default=0
    )
    lack = sum(sizes.values()) + twice + 2 * block * len(folders) - freed - free
    if lack > 0:
        log = ", or move its log to the computer with `rtdkit log --erase -o FILE`" * ("log" in found.folders)
        raise Failure(
            f"the board lacks {-(-lack // 1024)} KB for the firmware; remove some of its files{log}"
        )
