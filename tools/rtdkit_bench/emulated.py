"""On the emulated Pico, with the runtime of an image."""

import tempfile
from pathlib import Path

from rtdkit_emulator.thermometer import Thermometer, thermometer

from . import heading, interpreter, show

_FOUR = (25, 26, 27, 28)
_AVERAGE = 16
_ALL_ON = "display=on button=14 alarm_pin=15 alarm_high=30 log=on log_flush=1 watchdog=on format=json"


def run(image: str) -> None:
    with thermometer(image, celsius=_FOUR, start=False) as board, tempfile.TemporaryDirectory() as folder:
        pico = board.pico
        heading(f"Emulated Pico, {pico.runtime} {pico.version}")
        for path in (interpreter.ON_BOARD, Path(__file__).with_name("on_pico.py")):
            Path(folder, path.name).write_bytes(path.read_bytes())
        if pico.runtime == "micropython":
            Path(folder, "adafruit_max31865.py").write_bytes(interpreter.peer_source().read_bytes())
        pico.install(folder)
        _driver(board)
        interpreter.conversion(lambda line: pico.exec("import on_board; on_board." + line, 600_000), 500)
    with thermometer(image) as board:
        show("start of the program to the first reading, s", f"{_start_s(board):.2f}")
    with thermometer(image, _ALL_ON.split(), _FOUR) as board:
        board.quieten()
        show("heap left with four channels and all on, KB", _heap_left(board))
        _use_every_command(board)
        show("the same just after a fault and every kind of command", _heap_left(board))
        board.pico.run(31_000)
        show("the same half a minute later", _heap_left(board))
    with thermometer(image, _ALL_ON.split(), (25,) * 8) as board:
        board.quieten()
        show("heap left with eight channels and all on, KB", _heap_left(board))
        start_us = board.pico.now_us()
        board.ask("mains 60;*OPC?")
        show("a change to all eight, s", f"{(board.pico.now_us() - start_us) / 1e6:.1f}")
    for drdy in (False, True):
        with thermometer(
            image, ["mode=continuous", "mains=60", f"average={_AVERAGE}", "stats=on"], _FOUR, drdy
        ) as board:
            show(
                f"four channels continuous at 60 Hz {'with' if drdy else 'without'} DRDY, console in use",
                f"{_share(board):.1%}",
            )


def _driver(board: Thermometer) -> None:
    def measure(what: str, call: str, unit: int) -> None:
        printed = board.pico.exec("import on_pico; on_pico." + call, 600_000)
        show(what, *(f"{float(each) / unit:.1f}" for each in printed.split()))

    measure("heap for the library and one Pt100, KB", "heap()", 1024)
    measure("a blocking reading at 60 Hz, ms", "blocking_us()", 1000)
    measure("four probes one-shot at 60 Hz, readings a second", "rate()", 1)
    measure("CPU for one reading, back to back, ms", "cpu_us(0)", 1000)
    measure("the same after a rest", "cpu_us(0.1)", 1000)
    measure("a poll with nothing to do, us", "idle_us()", 1)
    measure("longest poll in steady measuring, ms", "longest_us(0)", 1000)
    board.pico.exec("on_pico.use_its90()")
    for celsius in (-199, -50, 0, 400):
        board.chips[0].set_celsius(celsius)
        measure(f"longest poll, on a new ITS-90 piece at {celsius} C", "longest_us(0)", 1000)
    for fault in ("probe-too-large", "unplugged"):
        board.chips[0].play(fault)
        measure(f"longest poll, at the first fault: {fault}", "longest_us(0)", 1000)
    board.chips[0].repair()
    measure("longest poll, if they are a second apart", "longest_us(1)", 1000)


def _start_s(board: Thermometer) -> float:
    board.line("ch1")
    board.pico.exec("pass")
    board.pico.write(b"\x02\x04")  # leave the raw prompt, and restart the interpreter
    board.line("soft reboot" if board.pico.runtime == "micropython" else "output:")
    start_us = board.pico.now_us()
    board.line("ch1")
    return (board.pico.now_us() - start_us) / 1e6


def _heap_left(board: Thermometer) -> str:
    return f"{int(board.ask('SYST:MEM?')) / 1024:.1f}"


def _use_every_command(board: Thermometer) -> None:
    board.chips[3].play("open")
    for line in ("help", "READ? (@1:4)", "CALC:MEAN?", "CAL:POINT 25;*SAV;:CAL?", "LOG:CAT?", "SETT?"):
        board.ask(line)
    errors = board.ask("SYST:ERR?;ERR?")
    if "unexpected" in errors or "pystack" in errors:
        raise RuntimeError(errors)


def _share(board: Thermometer) -> float:
    """Return the worst channel's share of 60 conversions a second, while rows print and queries come."""
    board.quieten()
    board.ask("FETC?;CALC:COUN?;:format human;format quiet;*OPC?")  # loads the commands
    board.pico.write(b"CALC:CLE;:format human\n")
    start_us = board.pico.now_us()
    for _ in range(30):
        board.pico.run(1000)
        board.pico.write(b"FETC?\n")
    board.pico.write(b"format quiet;CALC:COUN? (@1:4);*IDN?\n")
    counts = board.line(";rtdkit,").partition(";")[0].split(",")
    return min(map(int, counts)) * _AVERAGE / 60 / ((board.pico.now_us() - start_us) / 1e6)
