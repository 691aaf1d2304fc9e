"""The network's parts on the emulated Pico, with the simulator's radio: their heap and their steps."""

from collections.abc import Iterator
from contextlib import contextmanager

from rtdkit_emulator.thermometer import Thermometer, thermometer

from . import show
from .peers import Broker, free_port, get, listening, run_until, time_server

_PATHS = ("/", "/readings.json", "/status.json", "/trend.json", "/metrics")
# Tells the host the free heap, and each part's longest piece of slow work so far.
_WATCHER = """
from rtdkit_app.parts.network.task import Task
def timed(part, work=Task.work):
    start = part.uptime.tick()
    try:
        work(part)
    finally:
        radio_on_board.ask(0, "note", (part.kind, part.uptime.tick() - start))
    if radio_on_board.ask(0, "noted", ("weigh",)):
        part.troubles.memory.drop_visitors()
        gc.collect()
        radio_on_board.ask(0, "note", ("free", gc.mem_free()))
Task.work = timed
radio_on_board.ask(0, "note", ("fresh", free))
from rtdkit_app import run
run()
"""


def run(image: str) -> None:
    with _station(image) as (board, web_port):
        _steps(board, web_port)


@contextmanager
def _station(image: str) -> Iterator[tuple[Thermometer, int]]:
    web_port = free_port()
    clock = time_server(lambda: 1_800_000_000)
    with listening(Broker().serve) as broker_port, listening(clock, datagrams=True) as clock_port:
        settings = f"wifi=on mqtt=mqtt://localhost:{broker_port} web=on web_port={web_port} "
        settings += f"log=on log_interval=1 alarm_high=30 format=quiet ntp=localhost:{clock_port}"
        with thermometer(image, settings.split(), (25, 25), radio=True) as board:
            board.pico.install(board.radio.files(_WATCHER.encode()))
            run_until(board.pico, lambda: "web" in board.radio.notes)
            board.pico.run(8000)
            yield board, web_port


def _free_kb(board: Thermometer) -> float:
    board.radio.note("weigh", 1)
    run_until(board.pico, lambda: len(board.radio.notes["free"]) >= 5)
    return max(board.radio.notes["free"]) / 1024


def _steps(board: Thermometer, web_port: int) -> None:
    pico, notes = board.pico, board.radio.notes

    def longest(kind: str, what: str) -> None:
        show(f"longest step of {what}, ms", str(max(notes.pop(kind))))

    if "no-memory" in board.ask("SYST:NET?"):
        show("the network's parts together", "do not fit")
        return
    longest("wifi", "Wi-Fi")
    longest("ntp", "NTP")
    longest("mqtt", "MQTT, as it connects")
    pico.run(10_000)
    longest("mqtt", "MQTT, from then on")
    del notes["web"]
    for path in _PATHS:
        get(pico, web_port, path)
    longest("web", "the web page and its data")
    get(pico, web_port, "/log.csv")
    longest("web", "a download of the log")
    stand_in, free = notes["stand-in"][-1] / 1024, _free_kb(board)
    used = notes["fresh"][-1] / 1024 - free - stand_in
    show("heap for two channels, log, alarms and the network, KB", f"{used:.1f}")
    show("heap for the radio's stand-in, KB", f"{stand_in:.1f}")
    show("heap left, KB", f"{free:.1f}")
