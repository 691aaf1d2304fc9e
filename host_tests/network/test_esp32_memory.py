"""An ESP32 without PSRAM, where Python's heap and the radio share the RAM."""

import pytest

from rtdkit_app import start
from rtdkit_bench.peers import free_port
from rtdkit_sim import Board, Traits, VirtualClock
from rtdkit_sim.esp_idf import TLS_BLOCKS
from rtdkit_sim.machine_api import Reset
from support.online import WIFI_LOGIN

KB = 1024
STARVED = "no memory for the network; turn off a part or a channel, save and restart"


class Python:
    """Says how much of its heap the firmware uses, which CPython cannot."""

    def __init__(self, monkeypatch):
        self.kb = 75
        reset_ram = Board.reset_ram

        def reset_and_count(board):
            reset_ram(board)
            board.ram.python_bytes = lambda: self.kb * KB

        monkeypatch.setattr(Board, "reset_ram", reset_and_count)


@pytest.fixture
def python(monkeypatch):
    return Python(monkeypatch)


@pytest.fixture
def esp32(online, python):
    def begin(settings="wifi = on", **traits):
        traits = Traits(traits.pop("chip", "esp32"), **traits)
        return online(settings, WIFI_LOGIN, prepare=lambda top: top.network.leave(), traits=traits)

    return begin


def starve(top, python):
    top.run(10)
    assert top.state()["wifi"] == "joined"
    python.kb = 138
    top.run(3)
    assert top.troubles() == STARVED


def test_the_simulated_heap_doubles_then_takes_the_largest_block_and_gives_it_back(python):
    idf = Board(VirtualClock(), Traits("esp32")).idf
    seen = []
    for python.kb in (10, 75, 115, 75):
        idf.collect()
        seen.append((idf.idf_heap_info(idf.HEAP_DATA)[-1][1] // KB, idf.mem_free() // KB))
    assert seen == [(108, 152), (52, 86), (0, 59), (52, 86)]


@pytest.mark.parametrize(("chip", "share_kb"), [("esp32", 129), ("esp32-c3", 151), ("esp32-s3", 198)])
def test_python_can_use_all_that_it_is_told_is_free_and_the_page_is_still_served(
    esp32, python, chip, share_kb
):
    top = esp32(f"wifi = on\nweb = on\nweb_port = {free_port()}", chip=chip)
    top.run(10)
    python.kb += top.platform.heap.free() // KB
    assert share_kb <= python.kb <= share_kb + 3
    assert top.get("/readings.json").status == 200
    assert top.troubles() == ""
    assert sum(top.board.ram.regions) > 10 * KB


@pytest.mark.parametrize("settings", ["wifi = on", 'ntp = "localhost:1"'])
def test_the_radio_has_its_memory_before_the_plan_is_made(esp32, python, monkeypatch, settings):
    def first_plan(*arguments, plan=start._first_plan):
        python.kb = 120
        return plan(*arguments)

    monkeypatch.setattr(start, "_first_plan", first_plan)
    top = esp32(settings)
    top.run(10)
    assert not top.platform.heap.radio_starved()
    assert sum(top.board.ram.regions) > 10 * KB


def test_without_the_network_python_has_the_radios_memory_until_wifi_is_turned_on(esp32, python):
    top = esp32("")
    assert top.platform.heap.free() > 85 * KB
    top.ask("wifi on")
    python.kb = 125
    top.run(10)
    assert (top.state()["wifi"], top.troubles()) == ("joined", "")


def test_wifi_that_comes_too_late_says_so_and_works_after_saving_and_restarting(esp32, python):
    top = esp32("")
    python.kb = 120
    top.ask("wifi on")
    top.run(10)
    assert (top.reply("SYST:NET?"), top.troubles()) == ("wifi=no-memory", STARVED)
    assert sum(top.board.ram.regions) > 20 * KB  # no try was made, which would have spoilt the rest
    top.ask("*SAV")
    python.kb = 75
    top.restart()
    top.run(10)
    assert top.state()["wifi"] == "joined"


@pytest.mark.parametrize("traits", [{"psram": True}, {"version": (1, 20)}], ids=["psram", "1.20"])
def test_a_heap_that_cannot_starve_the_radio_is_left_alone(esp32, python, traits):
    python.kb = 40
    top = esp32(**traits)
    top.run(10)
    assert (top.state()["wifi"], top.board.ram.areas) == ("joined", [])


def test_a_starved_radio_is_a_trouble_closes_its_sockets_and_recovers(esp32, python, broker):
    broker.start()
    top = esp32(f'wifi = on\nmqtt = "{broker.url}"')
    top.until(lambda: top.state()["mqtt"] == "connected")
    python.kb = 138
    top.run(3)
    assert top.reply("SYST:NET?") == "wifi=no-memory,mqtt=no-memory"
    assert "no memory for the network" in top.reply("SYST:TROU?")
    assert top.network.open_sockets == 0
    python.kb = 110
    top.until(lambda: top.state()["mqtt"] == "connected" and not top.troubles())
    assert top.state()["wifi"] == "joined"


def test_a_radio_that_uses_up_its_own_memory_is_a_trouble_unless_that_passes_soon(esp32):
    top = esp32(f"wifi = on\nweb = on\nweb_port = {free_port()}")
    top.run(20)
    ram = top.board.ram
    for seconds, trouble in ((5, ""), (15, STARVED)):
        blocks = []
        while taken := ram.take(500):
            blocks += taken
        top.run(seconds)
        assert top.troubles().partition(" | ")[0] == trouble
        ram.give(blocks)
        top.until(lambda: not top.troubles())
    assert top.get("/readings.json").status == 200


def test_visiting_code_that_took_the_radios_memory_leaves_before_anyone_notices(esp32, python, monkeypatch):
    top = esp32()
    top.run(40)
    monkeypatch.setattr(top.loop.memory, "drop_visitors", lambda: drop())

    def drop():
        python.kb = 110
        top.platform.heap.collect()

    python.kb = 138
    top.run(5)
    assert (top.state()["wifi"], top.reply("SYST:ERR?")) == ("joined", '0,"No error"')


def test_a_radio_that_stays_starved_restarts_the_board_with_the_log_written(esp32, python, tmp_path):
    top = esp32("wifi = on\ninterval = 10\nlog = on\nlog_interval = 10\nlog_flush = 3600")
    top.run(65)
    starve(top, python)
    top.run(200)
    with pytest.raises(Reset):
        top.run(100)
    records = sum(path.stat().st_size for path in tmp_path.glob("drive/log/*")) // 16
    assert records >= top.instrument.channels[0].taken >= 30


@pytest.mark.parametrize(
    "line",
    [
        "offset 0.1",
        "alarm_high 20;*SAV",
        "alarm_delay 3000;alarm_high 20;*SAV",
        "log on;*SAV;SYST:TIME 1800000000",
    ],
    ids=["unsaved", "alarm", "delayed-alarm", "dates"],
)
def test_no_restart_loses_anything(esp32, python, line):
    top = esp32("wifi = on\ninterval = 10")
    top.ask(line)
    assert top.reply("SYST:ERR?") == '0,"No error"'
    starve(top, python)
    top.run(400)


def test_a_board_that_is_starved_from_its_start_does_not_restart_for_ever(esp32, python):
    top = esp32("wifi = on\ninterval = 10")
    starve(top, python)
    top.run(400)


def test_a_radio_that_fails_to_start_prints_nothing_and_the_bus_does_not_panic(esp32, monkeypatch):
    monkeypatch.setattr("rtdkit_sim.radio.RADIO_BYTES", 100_000)
    top = esp32()
    assert top.run(20) == []
    assert top.state()["wifi"] == "no-memory"
    assert top.instrument.channels[0].record.fault.name == "software-error"


def test_tls_gets_room_where_the_chip_has_it(esp32):
    top = esp32('wifi = on\nmqtt = "mqtts://localhost:1"', chip="esp32-s3")
    top.run(10)
    assert top.board.ram.take(*TLS_BLOCKS, 10 * KB)
    assert top.platform.heap.free() > 80 * KB


def test_tls_gets_no_room_that_measuring_needs(esp32, python):
    top = esp32('wifi = on\nmqtt = "mqtts://localhost:1"')
    assert python.kb + top.platform.heap.free() // KB >= 129


def test_a_hostname_that_1_20_cannot_take_is_named(esp32, python):
    python.kb = 40
    top = esp32('wifi = on\nhostname = "the-cellar-freezer"', version=(1, 20))
    top.run(2)
    assert top.troubles().startswith("hostname is too long for this MicroPython")
