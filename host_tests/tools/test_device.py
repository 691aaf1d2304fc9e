import pytest

from rtdkit import __version__
from rtdkit_host.errors import Failure
from rtdkit_host.link.device import Disconnected, connect
from support.cable import Cable


@pytest.fixture
def cable(monkeypatch, tmp_path):
    return Cable(monkeypatch, tmp_path, "interval = 0.1\n")


@pytest.mark.parametrize("format", ["human", "csv", "json", "plot", "quiet"])
def test_any_format_is_understood_and_given_back(cable, format):
    cable.bench.ask(f"format {format}")
    cable.bench.line.incoming += b"half a li"
    with connect(None) as device:
        assert (device.identity[0], device.identity[3]) == ("rtdkit", __version__)
        assert device.query("wires?") == "4"
        device.stream(True)
        assert device.query("rref?") == "430"
        assert device.row(5)["celsius"] == pytest.approx(25, abs=0.04)
        device.stream(False)
        assert device.row(1) is None
        assert device.query("SYST:ERR?") == '0,"No error"'
    assert cable.bench.session.output.format == format


def test_slow_board_that_answers_every_try_keeps_its_format(cable):
    cable.frozen = True
    cable.after(5, frozen=False)
    with connect(None) as device:
        assert device.query("wires?") == "4"
    assert cable.bench.session.output.format == "human"


def test_interrupt_while_greeting_keeps_the_format(cable):
    def interrupt(data):
        if cable.bench.session.output.format == "quiet":
            cable.spoil = lambda data: data
            raise KeyboardInterrupt
        return data

    cable.spoil = interrupt
    with pytest.raises(KeyboardInterrupt), connect(None):
        pass
    assert cable.bench.session.output.format == "human"


def test_board_with_a_faulty_format_setting_is_reached(monkeypatch, tmp_path):
    Cable(monkeypatch, tmp_path, 'format = "xml"\n')
    with connect(None) as device:
        assert device.query("wires?") == "4"


def test_refused_command_raises_the_boards_words(cable):
    with connect(None) as device, pytest.raises(Failure, match="wires must be one of"):
        device.command("wires 7")


def test_clock_is_set(cable):
    with connect(None) as device:
        device.set_clock()
        assert float(device.query("SYST:TIME?")) == pytest.approx(cable.time(), abs=0.1)


def test_silent_port_is_no_thermometer(cable):
    cable.frozen = True
    with pytest.raises(Disconnected, match="no thermometer answers on COM7"), connect(None):
        pass


@pytest.mark.parametrize("trouble", [{"frozen": True}, {"plugged": False}])
@pytest.mark.parametrize("use", [lambda it: it.query("wires?"), lambda it: it.stream(False)])
def test_lost_board_raises(cable, trouble, use):
    with pytest.raises(Disconnected, match="check the cable"), connect(None) as device:
        vars(cable).update(trouble)
        use(device)
