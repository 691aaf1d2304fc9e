"""The one module that knows about RAM: what fits, and which code may leave.

Resident code is what the loop imports. All other code is visiting: it is imported where it is needed, and
dropped when RAM is short or the console has gone quiet. The next import loads it again. A visitor stays for
as long as an object of one of its classes is in use, such as a part or a curve, and so do its imports.
"""

import sys

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .port.heap import Heap

# What must stay free beside a new part, and beside the code of the change that brings it, for slow work.
STEP_BYTES = const(6000)
# What the console takes once it is used: its interpreter, and the names of its commands, which never leave.
CONSOLE_BYTES = const(11_000)

_SHORT_BYTES = const(24_000)  # with less than this free, visitors leave after each piece of slow work
_TIGHT_BYTES = const(52_000)  # with less than this free, large pieces of the heap may soon be gone
_PLENTY_BYTES = const(200_000)  # a larger heap takes long to collect, and seldom needs it


class Memory:
    """Whatever is loaded when it is made is resident, except `starter`, the module that makes it."""

    def __init__(self, heap: "Heap", starter: str) -> None:
        self.in_use: Callable[[], list[object]] = list  # returns the objects whose code must stay
        self.newcomers: list[object] = []  # made for a change that is under way; their code stays too
        self.ran_out = False  # since the visitors were last dropped, so half of a module may be loaded
        self._heap = heap
        self._residents = set(_our_modules()) - {starter}
        self._classes: set[type] = set()  # those of the objects in use
        self._staying: set[str] = set()  # the visitors that they need
        self._is_plentiful = False
        self._is_reserve_lent = False
        self._modules_seen = 0  # how many were loaded when `make_room` last looked

    def free(self) -> int:
        """Return the free bytes as the user is told of them: 0 on a computer, which does not count."""
        return self._measure() if self._heap.is_counted else 0

    def _measure(self) -> int:
        """Collect the garbage, and return the bytes that are left of the port's budget."""
        free = self._heap.free()
        self._is_plentiful = free >= _PLENTY_BYTES
        return free

    def collect_if_low(self) -> None:
        """Collect now, so that the runtime need not do it while a probe's current is on."""
        if not self._is_plentiful:
            self._heap.collect()
            self._heap.collect_early(False)  # until the next slow work

    def fits(self, size: int) -> bool:
        """Return whether so many more bytes can stay in RAM, and leave room for slow work."""
        free = self._measure()
        if free < size + _TIGHT_BYTES:
            self.drop_visitors()
            free = self._measure()
        return free >= size + STEP_BYTES + self._heap.scrap_bytes

    def make_room(self) -> None:
        """Prepare for a piece of slow work. Never raises."""
        self._heap.collect_early(True)
        code_has_come = len(sys.modules) != self._modules_seen
        is_short = self.ran_out or self._heap.radio_starved()
        if is_short or (code_has_come and self._measure() < _SHORT_BYTES):
            self.drop_visitors()
        self._modules_seen = len(sys.modules)

    def drop_visitors(self) -> None:
        """Give back the RAM of all code that is neither resident nor in use. Never raises."""
        if self.ran_out and self._heap.lend_reserve():
            self._is_reserve_lent = True
        try:
            self._find_what_stays()
            for name in _our_modules():
                if name not in self._staying and name not in self._residents:
                    _unload(name)
            self._heap.set_tight(self._measure() < _TIGHT_BYTES or self.ran_out)
            self.ran_out = False
        except MemoryError:
            self.ran_out = True  # so that `make_room` tries again

    def after_work(self) -> None:
        """Called when no command or change is under way."""
        if self._is_reserve_lent and not self.ran_out:
            self._is_reserve_lent = False
            self.drop_visitors()
            self._heap.hold_reserve()

    def _find_what_stays(self) -> None:
        """Bring `_staying` up to date. That is slow, so it is done only when other classes are in use."""
        classes = {type(thing) for thing in self.in_use() + self.newcomers}
        if classes != self._classes:
            staying: set[str] = set()
            for each in classes:
                self._add_with_imports(_home_of(each), staying)
            self._staying = staying
            self._classes = classes

    def _add_with_imports(self, first: str, staying: "set[str]") -> None:
        """Add a module's name to a set, and those of its packages and of all that it imports."""
        names = [first]
        while names:
            name = names.pop()
            if name in staying or name in self._residents or not _is_ours(name) or name not in sys.modules:
                continue
            staying.add(name)
            names.append(name.rpartition(".")[0])
            for value in sys.modules[name].__dict__.values():
                home = _home_of(value)
                if not home.startswith(name + "."):  # a package has its modules without importing them
                    names.append(home)


def _is_ours(name: str) -> bool:
    return name.startswith("rtdkit.") or name.startswith("rtdkit_app.")


def _our_modules() -> "list[str]":
    return [name for name in sys.modules if _is_ours(name)]


def _home_of(value: object) -> str:
    """Return the name of a module, or of the one that defines a class or a function. Otherwise return ""."""
    if isinstance(value, type(sys)):
        return value.__name__
    if isinstance(value, type):
        return getattr(value, "__module__", "")
    return getattr(value, "__globals__", {}).get("__name__", "")  # type: ignore[no-any-return]


def _unload(name: str) -> None:
    package, _, module = name.rpartition(".")
    del sys.modules[name]
    if hasattr(sys.modules.get(package), module):
        delattr(sys.modules[package], module)
