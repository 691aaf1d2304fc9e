"""The heap on the emulated Pico under MicroPython: at rest, and cut down to what an ESP32 leaves Python."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rtdkit_emulator.thermometer import Thermometer, thermometer

from . import show
from .peers import Broker, free_port, get, listening, run_until, time_server

ESP32_KB = 130
_PATHS = ("/", "/readings.json", "/status.json", "/trend.json", "/metrics", "/log.csv")

# Prints what the firmware has added to the heap, five seconds after its start.
_AT_REST = """
import gc
from machine import Timer
def weigh(_):
    gc.collect()
    print("used", gc.mem_alloc() - before)
timer = Timer(mode=Timer.ONE_SHOT, period=5000, callback=weigh)
gc.collect()
before = gc.mem_alloc()
from rtdkit_app import run
run()
"""

# Cuts the heap down, and tells the host how much is in use each time that the firmware looks. The radio's
# stand-in, which takes `free` less what is free now, does not count.
_CUT_DOWN = """
gc.collect()
ballast = bytearray(gc.mem_alloc() + 2 * gc.mem_free() - free - {limit})
from rtdkit_app.port.heap import Heap
def watched(heap, real=Heap.free):
    free = real(heap)
    radio_on_board.ask(0, "note", ("used", {limit} - free))
    return free
Heap.free = watched
from rtdkit_app import run
run()
"""


def run(image: str) -> None:
    if b"CircuitPython" in Path(image).read_bytes():
        return
    with thermometer(image, files={"main.py": _AT_REST}) as board:
        show("heap at rest with one channel, KB", f"{int(board.line('used').split()[1]) / 1024:.1f}")
    for name, parts, channels in (
        ("Wi-Fi, MQTT, log and alarms", ("mqtt",), 1),
        ("the page in place of MQTT", ("web",), 1),
        ("two channels, with NTP, MQTT and the page", ("ntp", "mqtt", "web"), 2),
    ):
        show(f"peak in {ESP32_KB} KB: {name}", _peak(image, parts, channels))


def _peak(image: str, parts: tuple[str, ...], channels: int) -> str:
    """Return the most KB in use through a change, *SAV and CAL:ICE, or what went wrong."""
    with _station(image, parts, channels) as (board, broker, web_port):
        board.line("ch1")
        board.pico.run(8000)
        board.quieten()
        if "no-memory" in (state := board.ask("SYST:NET?")):
            return "does not fit: " + state
        for line in ("alarm_high 35", "*SAV", "CAL:ICE", "SYST:TROU?"):
            reply = board.ask(line if line.endswith("?") else line + ";:SYST:ERR?")
            if not reply.startswith("0,"):
                return f"{line}: {reply}"
        for path in _PATHS if "web" in parts else ():
            if (status := get(board.pico, web_port, path)[0]) != 200:
                return f"{path}: {status}"
        if "mqtt" in parts:
            broker.heard.clear()
            run_until(board.pico, lambda: broker.last("ch1/state"))
        return f"{max(board.radio.notes['used']) / 1024:.1f}"


@contextmanager
def _station(image: str, parts: tuple[str, ...], channels: int) -> Iterator[tuple[Thermometer, Broker, int]]:
    broker = Broker()
    web_port = free_port()
    clock = time_server(lambda: 1_800_000_000)
    with listening(broker.serve) as broker_port, listening(clock, datagrams=True) as clock_port:
        choices = {
            "ntp": f"ntp=localhost:{clock_port}",
            "mqtt": f"mqtt=mqtt://localhost:{broker_port}",
            "web": "web=on",
        }
        settings = ["wifi=on", "log=on", "log_interval=1", "log_flush=5", "alarm_high=30", "alarm_pin=15"]
        settings += [f"web_port={web_port}", *(choices[each] for each in parts)]
        with thermometer(image, settings, (0.1,) * channels, radio=True) as board:
            board.pico.install(board.radio.files(_CUT_DOWN.format(limit=ESP32_KB * 1024).encode()))
            yield board, broker, web_port
