import json
import random
import re

import pytest
import pyvisa

from rtdkit import __version__
from rtdkit_app.console import lookup
from rtdkit_app.settings import schema
from support.interpreters import ROOT, unix_micropython
from support.sim_port import sim_port


def error_code(top):
    return int(top.ask("SYST:ERR?").split(",")[0])


@pytest.mark.parametrize(
    ("line", "reply"),
    [
        ("READ?", "24.9901"),
        ("  :measure:Temperature?  ", "24.9901"),
        ("MEAS:RES? (@1)", "109.73083"),
        ("MEAS:TEMP?;RES?;*OPC?;TEMP?;:FETC?", "24.9901;109.73083;1;24.9901;24.9901"),
        ("UNIT:TEMP FAR;:UNIT:TEMPerature?;READ?", "F;76.9823"),
        ("unit ohms;READ?;MEAS:TEMP?", "109.73083;24.9901"),
        ("*TST?", "0"),
        ("*OPC?\r*OPC?\r\n*OPC?", "1\n1\n1"),
        ("SYST:ERR?", '0,"No error"'),
        ("*CLS;;", ""),
        ('name "a;b, ""c""";name?', 'a;b, "c"'),
        ("name = Bob's Küche;NAME?", "Bob's K\\u00fcche"),
        ("lead?;drdy?;cs?;ch1.rref?", "0;none;17;430"),
    ],
)
def test_a_program_gets_one_line_and_nothing_else(bench, line, reply):
    top = bench()
    assert top.ask(line) == reply
    assert error_code(top) == 0


def test_identity(bench, chip):
    assert re.fullmatch(rf"rtdkit,{chip}-cpython,\w+,{__version__}", bench().ask("*idn?"))


@pytest.mark.parametrize(
    ("line", "reply", "code"),
    [
        ("FOO", "", -113),
        ("MEASU:TEMP?", "", -113),
        ("__import__('os')", "", -113),
        ("wires", "", -109),
        ("wires 5", "", -224),
        ("interval -1", "", -222),
        ("ch9.wires 3", "", -224),
        ("probe pt1000", "", -221),
        ("probe nonsense", "", -221),
        ("probe gone.toml", "", -221),
        ("average 0", "", -221),
        ("cs 18", "", -221),
        ("unset rref", "", -221),
        ("name 2", "", -221),
        ("alarm_high 5;alarm_low 30", "", -221),
        ("CAL:POINT 25,1", "", -102),
        (b"offset 15\x1b[D.", "", -102),
        ("wires 2;lead 1,5;offset 1", "", -224),
        ("READ? (@2)", "9.91E37", -222),
        ("CALC:MEAN?", "9.91E37", -221),
        ("SYST:TIME?", "9.91E37", -230),
        ("x" * 300, "", -363),
        (b"\xff\xfe*IDN?", "", -102),
        (b"wires\x00 3", "", -102),
    ],
)
def test_a_bad_command_queues_its_error_and_changes_nothing(bench, line, reply, code):
    top = bench()
    before = top.ask("SETT?")
    assert top.ask(line) == reply
    assert [error_code(top), error_code(top)] == [code, 0]
    assert top.ask("SETT?;READ?") == before + ";24.9901"


def test_a_refused_change_keeps_the_statistics_and_an_accepted_one_starts_them_anew(bench):
    top = bench("stats = on")
    top.run(4.5)
    assert top.ask("cs 18;*OPC?;probe nonsense;CALC:COUN?") == "1;5"
    assert top.ask("offset 1;CALC:COUN?") == "0"


def test_a_fault_reads_as_not_a_number_and_queues_an_error(bench):
    top = bench()
    top.chips[0].play("open")
    assert top.ask("READ?;*TST?;FETC:FAUL?;STAT?") == "9.91E37;1;probe-open;160"
    code, text = top.ask("SYST:ERR?").split(",")
    assert (code, text[:16]) == ("-240", '"ch1 probe-open:')


def test_read_is_fresh_and_fetch_is_the_latest(bench):
    top = bench("interval = 100")
    top.run(1)
    top.chips[0].set_celsius(0)
    assert [round(float(top.ask(line))) for line in ("FETC?", "READ?", "FETC?")] == [25, 0, 0]


def test_the_error_queue_overflows_as_scpi_says(bench):
    top = bench()
    top.ask(";".join(["x"] * 30))
    assert [error_code(top) for _ in range(17)] == [-113] * 15 + [-350, 0]


def test_settings_in_one_line_change_together(bench):
    top = bench()
    assert top.ask("sck 10;mosi 11;miso 8;probe pt1000;rref 4k3;*OPC?;probe?") == "1;pt1000"
    assert error_code(top) == 0


def test_a_channel_can_be_added_and_removed(bench):
    top = bench(celsius=(25, 0))
    assert top.ask("ch2.name ice;SYST:CHAN?;:READ? ice") == "2;9.91E37"
    assert "ch2.cs is not set" in top.ask("SYST:ERR?")
    assert top.ask("ch2.cs 20;READ? ice") == "-0.0156"
    assert top.ask("unset ch2.cs;unset ch2.name;SYST:CHAN?") == "1"


def test_reset_returns_to_the_saved_settings_but_keeps_the_format(bench):
    top = bench("format = human")
    assert top.ask("format quiet;offset 2;unit K;*RST;offset?;unit?;format?").endswith("\n0;C;quiet")


def test_replies_in_json_are_json(bench):
    top = bench("format = json")
    lines = top.ask("*OPC?;foo").split("\n") + top.run(2)
    assert {"reply": "1"} in [json.loads(line) for line in lines]


def test_a_person_gets_echo_backspace_and_words(bench):
    top = bench("format = human\ninterval = 100")
    top.run(1)
    assert top.ask(b"\x1b[Areab\x7fd?").endswith("read?\n24.9901 C")
    assert top.ask("wires 7") == "wires 7\nerror: wires must be one of 2, 3, 4, not '7'"


def test_readings_do_not_tear_up_typing(bench):
    top = bench("format = human")
    top.run(0.9)
    top.line.incoming = b"*id"
    assert top.run(0.5) == ["*id\r\x1b[Kch1  24.990 C", "*id"]
    assert "rtdkit," in top.ask("n?")


def test_help_and_the_manual_know_every_command_and_setting(bench):
    top = bench("format = human")
    shown = top.ask("help") + top.ask("help settings")
    manual = (ROOT / "docs/console.md").read_text() + (ROOT / "docs/settings.md").read_text()
    words = {
        word
        for commands, _ in lookup.SUBSYSTEMS
        for pattern, _ in commands()
        for word in pattern.rstrip("?").split(":")
        if commands.__name__ not in ("_log", "_help", "_diagnostic") and word != "NEXT"
    }
    for word in words | set(schema.names(False)) | set(schema.names(True)):
        assert word in shown
        assert word in manual


@pytest.mark.parametrize("format", ["human", "quiet", "json"])
def test_noise_never_stops_sampling(bench, chip, format):
    top = bench(f"format = {format}\ninterval = 0.1")
    pick = random.Random(1)
    words = [
        "READ?",
        "*IDN?",
        "CAL:POINT",
        "LOG:DATA?",
        "CALC:DIFF?",
        "SYST:TIME",
        "unset",
        "help",
        "(@",
        "1e99",
    ]
    words += "()1:;,'\"=?\n\n"
    noise = pick.randbytes(5000) + " ".join(pick.choices(words, k=1500)).encode() + b"\n"
    size = 2000 if chip == "esp32" else len(noise)  # a UART takes no more at once
    seen = set()
    while noise or top.busy():
        if not top.busy():
            top.line.incoming, noise = noise[:size], noise[size:]
        top.run(0.1)
        seen |= {code for code, _ in top.session.troubles.queue}
        top.session.troubles.queue.clear()
    assert -113 in seen
    assert -300 not in seen
    assert top.instrument.channels[0].taken > 8 * top.clock.now_us() / 1e6
    assert "24.9901" in top.ask("READ?")


@pytest.mark.parametrize("runtime", ["cpython", "micropython"])
def test_pyvisa_drives_it_over_a_serial_port(runtime, tmp_path):
    if runtime == "micropython":
        unix_micropython()
    for saved in (False, True):
        with sim_port(
            "--format", "quiet", "--celsius", 100, "--runtime", runtime, "--drive", tmp_path
        ) as port:
            manager = pyvisa.ResourceManager("@py")
            with manager.open_resource(f"ASRL{port}::INSTR", read_termination="\r\n", timeout=20000) as meter:
                assert meter.query("*IDN?").startswith("rtdkit,rp2040-" + runtime)
                assert meter.query_ascii_values("READ?") == pytest.approx([212 if saved else 100], abs=0.04)
                meter.write("UNIT:TEMP F;*SAV;BOGUS")
                assert [meter.query("SYST:ERR?").split(",")[0] for _ in range(2)] == ["-113", "0"]


@pytest.mark.parametrize(
    ("line", "reply", "code"),
    [
        ("CALC:MEAN? (@1,2)", "9.91E37,9.91E37", -221),
        ("ch5.rref?", "9.91E37", -222),
        ("help ch5.rref", "", -222),
    ],
)
def test_a_query_has_a_value_for_each_channel_and_only_for_those_there_are(bench, line, reply, code):
    top = bench("ch2.cs = 20", celsius=(25, 25))
    assert (top.ask(line), error_code(top), error_code(top)) == (reply, code, 0)


@pytest.mark.parametrize(
    ("broken", "line", "reply"),
    [
        ("record.Record.value_text", "READ? (@1,2);*OPC?", "9.91E37,9.91E37;1"),
        ("console.lookup.values", "SYST:CHAN?", "9.91E37"),
        ("console.syntax.split", "SYST:CHAN?", "9.91E37"),
        ("console.syntax.split", "*CLS", ""),
    ],
)
def test_an_unexpected_exception_is_an_error_and_a_query_still_gets_its_reply(
    bench, monkeypatch, broken, line, reply
):
    top = bench("ch2.cs = 20", celsius=(25, 25))
    with monkeypatch.context() as patch:
        patch.setattr("rtdkit_app." + broken, lambda *_: 1 / 0)
        assert top.ask(line) == reply
        top.run(0.1)
    assert error_code(top) == -300


@pytest.mark.parametrize("mode", ["one-shot", "continuous"])
def test_read_owes_nothing_to_samples_from_before_it(bench, mode):
    top = bench(f"interval = 0\naverage = 64\nmode = {mode}")
    top.run(0.9)
    top.chips[0].set_celsius(25.5)  # too small a step to count as a jump
    assert float(top.ask("READ?")) == pytest.approx(25.5, abs=0.02)


@pytest.mark.parametrize("name", ["oven (top", "'x"])
def test_an_open_bracket_or_quote_does_not_swallow_the_next_command(bench, name):
    assert bench().ask(f"name {name};alarm_high 20;READ? (@1);ALAR?;name?") == f"24.9901;high;{name}"


def test_a_channels_setting_can_be_asked_after_any_command(bench):
    assert bench("ch2.cs = 20", celsius=(25, 25)).ask("SYST:CHAN?;ch2.rref?") == "2;430"


def test_help_on_a_topic_that_is_no_setting_lists_the_commands(bench):
    shown = bench("format = human").ask("help alarm")
    assert "ALARm:CLEar" in shown and "log_flush" not in shown


def test_the_table_leads_both_forms_of_every_header_to_its_command(bench):
    top = bench()
    top.ask("*CLS")
    session = top.loop.console.interpreter.session
    for commands, _ in lookup.SUBSYSTEMS:
        for pattern, handler in commands():
            for header in (pattern.lower(), re.sub("[a-z]", "", pattern).lower()):
                assert lookup.find(session, header, "", "").handler is handler, header


def test_a_computer_does_not_count_its_memory(bench):
    assert bench().ask("SYST:MEM?") == "0"


@pytest.mark.parametrize(
    ("setting", "query", "kind"),
    [("stats", "CALC:MEAN?", "statistics"), ("uncertainty", "FETC:UNC?", "uncertainty")],
)
def test_a_part_that_found_no_room_is_not_said_to_be_off(bench, monkeypatch, setting, query, kind):
    with monkeypatch.context() as patch:
        patch.setattr("rtdkit_app.memory.Memory.fits", lambda *_: False)
        top = bench(f"{setting} = on")
    top.run(2)
    assert top.ask("*CLS;" + query) == "9.91E37"
    assert top.ask("SYST:ERR?").startswith(f'-225,"no memory for {kind};')


def test_a_range_of_channels_is_taken_in_the_order_given(bench):
    top = bench("ch2.cs = 20\nch3.cs = 21", celsius=(10, 30, 70))
    values = [float(each) for each in top.ask("READ? (@3:1)").split(",")]
    assert values == pytest.approx([70, 30, 10], abs=0.05)
    assert float(top.ask("CALC:DIFF? (@2:1)")) == pytest.approx(20, abs=0.05)
    assert float(top.ask("CALC:DIFF? (@1:2)")) == pytest.approx(-20, abs=0.05)
