"""The modules through which the firmware meets MicroPython or CircuitPython, apart from pins and buses."""

from rtdkit_app.port import open_platform

from .console import Console
from .machine_api import Machine

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from rtdkit_app.port.interfaces import Platform

    from .board import Board
    from .interfaces import Line

_TICK_US = 10_000  # of an ESP32's operating system


class Reload(BaseException):
    """CircuitPython starts code.py again."""


class _Names:
    def __init__(self, **members: "Any") -> None:
        for name, member in members.items():
            setattr(self, name, member)


class Runtime:
    """It is also the runtime's clock, and CircuitPython's `supervisor.runtime`."""

    def __init__(self, board: "Board", line: "Line", drive_is_ours: bool = True) -> None:
        self.board = board
        self.autoreload = True
        self.machine = Machine(board)
        board.console = self.console = console = Console(board.clock, board.traits, line)
        traits = board.traits
        self.ticks_ms, self.ticks_us = board.clock.ticks_ms, board.clock.ticks_us
        about = _Names(name=traits.runtime, version=traits.version + (0,), _machine=traits.machine)
        stdin = _Names(buffer=console, readinto=console.readinto)
        stdout: Any = _Names(
            buffer=console, write=lambda text: console.write(text.replace("\n", line.newline))
        )
        platform = "esp32" if traits.esp32 else "rp2"
        self._system = _Names(implementation=about, platform=platform, stdin=stdin, stdout=stdout)
        self._modules: dict[str, Any] = {
            "machine": self.machine,
            "select": _Names(poll=lambda: _Poll(self), POLLIN=1, POLLOUT=4),
        }
        board.reset_ram()
        if board.ram:
            board.ram.say = stdout.write
            for name in ("esp", "esp32", "_thread", "gc", "builtins"):
                self._modules[name] = board.idf
            self._modules["time"] = self
        if traits.runtime == "circuitpython":
            readonly = traits.usb_drive and not drive_is_ours
            self._modules = {
                "supervisor": _Names(runtime=self, reload=self.reload),
                "storage": _Names(getmount=lambda path: _Names(readonly=readonly)),
            }
            if traits.usb_drive:
                self._modules["usb_cdc"] = _Names(console=console)

    def open_platform(self) -> "Platform":
        platform = open_platform(self._system, self._module, self)
        if platform.serial.newline == "\r\n":
            platform.serial.newline = self.console.line.newline
        return platform

    def _module(self, name: str) -> "Any":
        if name not in self._modules:
            self._modules[name] = self._network_module(name)
        return self._modules[name]

    def _network_module(self, name: str) -> "Any":
        network, traits = self.board.network, self.board.traits
        own = "network socket ssl" if traits.runtime == "micropython" else "wifi socketpool ssl sys"
        if name not in own.split():
            raise ImportError(name)
        from . import radio, sockets  # only now: not every interpreter has sockets

        if name == "ssl":
            from . import tls

            return tls.Module(traits)
        if name == "network":
            return radio.MicroPythonNetwork(network, traits)
        if name == "wifi":
            return _Names(radio=radio.CircuitPythonRadio(network, traits))
        pool = sockets.Module(network, traits)
        others = {"socket": pool, "sys": self._system}
        return others.get(name) or _Names(SocketPool=lambda radio: pool)

    @property
    def serial_bytes_available(self) -> int:
        return self.console.waiting()

    def reload(self) -> None:
        raise Reload

    def computer_writes(self) -> None:
        """Let anything at all be written to CIRCUITPY."""
        if self.autoreload:
            self.reload()

    def sleep_ms(self, ms: int) -> None:
        """MicroPython on an ESP32 idles for whole ticks while over one is left, and then spins."""
        board, idle_us = self.board, 1000 * ms
        if board.traits.esp32 and board.traits.runtime == "micropython":
            now_us = board.clock.now_us()
            idle_us = (now_us + idle_us - 1) // _TICK_US * _TICK_US - now_us if ms > 10 else 0
        board.idle_us += idle_us
        board.clock.sleep_ms(ms)

    def await_input(self, ms: int) -> None:
        clock = self.board.clock
        start_us = clock.now_us()
        while not self.console.waiting() and clock.now_us() - start_us < 1000 * ms:
            if self.board.traits.esp32:
                clock.sleep_ms(10 - clock.now_us() // 1000 % 10)
            else:
                clock.sleep_ms(min(20, ms - (clock.now_us() - start_us) // 1000))
        self.board.idle_us += clock.now_us() - start_us


class _Poll:
    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime

    def register(self, stream: object, events: int) -> None:
        self._for_input = events == 1

    def ipoll(self, ms: int) -> "tuple[object, ...]":
        if ms:
            self._runtime.await_input(ms)
        return (self,) if not self._for_input or self._runtime.console.waiting() else ()

    poll = ipoll
