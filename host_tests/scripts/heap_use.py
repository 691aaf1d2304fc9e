"""Weighs the library and the firmware, on unix MicroPython with the bytecode of a build."""

import gc
import socket
import sys
import time

PATHS = ("/", "/readings.json", "/status.json", "/trend.json", "/metrics", "/log.csv")

# The table of names grows in large steps, which would fall elsewhere on a board. So it grows beforehand.
for number in range(2600):
    hasattr(gc, "name %d" % number)


def used():
    gc.collect()
    return gc.mem_alloc()


def library():
    from rtdkit_sim import Board, Chip, Machine, Probe, VirtualClock

    board = Board(VirtualClock())
    board.add_chip(Chip(board.clock, Probe(25)), 17)
    machine = Machine(board)
    spi = machine.SPI(0, sck=machine.Pin(18), mosi=machine.Pin(19), miso=machine.Pin(16))
    select = machine.Pin(17)
    assert "rtdkit.core" not in sys.modules
    before = used()
    from rtdkit import RTD

    rtd = RTD(spi, select, 4, 430, clock=board.clock)
    assert rtd.read().code == 8362
    print(used() - before)


def firmware(settings="", lines=(), web_port=0):
    """Print the bytes in use at rest after the start, and the most while the lines run and pages are fetched.

    The firmware is told that RAM is short, so it keeps as little as it can.
    """
    others = used()  # the bytes that are not the firmware's
    from rtdkit_app.port.heap import Heap

    others -= used()
    from rtdkit_sim import oled, radio, runtime, sockets  # noqa: F401

    others += used()
    from rtdkit_app.core import Memory

    from bench_top import BenchTop

    most = [0]

    def free(heap):
        most[0] = max(most[0], used())
        return 20_000

    def fits(memory, size):
        memory.drop_visitors()
        return True

    def prepare(top):
        top.put("rtdkit_secrets.txt", 'wifi_ssid = "Home"\nwifi_password = "correct horse"\n')

    def run(seconds):
        for _ in range(10 * seconds):
            top.run(0.1)
            time.sleep(0.002)  # for the broker, whose time is real

    Heap.free = free
    Memory.fits = fits
    top = BenchTop(".", "wires = 4\nrref = 430\nformat = quiet\n" + settings, celsius=(0.1,), prepare=prepare)
    run(8)
    top.loop.memory.drop_visitors()
    at_rest = used()
    for line in lines:
        reply = top.ask(line + ";:SYST:ERR?")
        assert reply == '0,"No error"', (line, reply)
        run(1)
    for path in PATHS if web_port else ():
        client = socket.socket()
        client.connect(socket.getaddrinfo("127.0.0.1", web_port)[0][-1])
        client.send(("GET %s HTTP/1.1\r\n\r\n" % path).encode())
        run(1)
        assert client.recv(12) == b"HTTP/1.1 200", path
        client.close()
    print(at_rest - others, most[0] - others, top.ask("SYST:NET?"))
