"""What the driver finds out about contacts and chips reaches the console, the rows and the alarms."""

import json

import pytest


def rows(lines):
    return [json.loads(line) for line in lines if line.startswith('{"seconds"')]


def test_a_loose_contact_gives_no_wrong_row_and_leaves_the_other_channel_its_readings(bench):
    top = bench("format = json\nch2.cs = 20\nalarm_high = 62\nalarm_low = 58", celsius=(60, 60))
    top.chips[0].play("loose-contact")
    first, second = (
        [row for row in found if row["channel"] == name]
        for found in [rows(top.run(60))]
        for name in ("ch1", "ch2")
    )
    assert all(row["fault"] or row["celsius"] == pytest.approx(60, abs=1) for row in first)
    assert any("contact is loose" in (row["message"] or "") for row in first)
    assert {row["flags"] for row in first} <= {None, "alarm-fault"}
    assert [row["celsius"] for row in second] == pytest.approx([60] * 60, abs=0.02)
    assert float(top.ask("format quiet;READ? (@2)").split()[-1]) == pytest.approx(60, abs=0.02)


def test_jump_is_a_setting_of_each_channel(bench):
    top = bench("format = quiet\ninterval = 600\nch2.cs = 20\nch2.jump = 9F", celsius=(25, 25))
    top.run(1)
    counts = [chip.conversions for chip in top.chips]
    for chip in top.chips:
        chip.set_celsius(29)
    assert top.ask("jump?;ch2.jump?;READ? (@1,2)").startswith("1;5;28.98")
    assert [chip.conversions - count for chip, count in zip(top.chips, counts)] == [3, 1]


def test_an_unusual_chip_is_mentioned_once_and_read_right(bench):
    top = bench("format = human", quirks=("first-step-hidden",))
    lines = top.run(3) + top.ask("offset 1").split("\n") + top.run(3)
    assert sum("ch1: this MAX31865 does not run the manual fault cycle" in line for line in lines) == 1
    assert (lines[-1], [line for line in lines if "FAULT" in line]) == ("ch1  25.990 C", [])
