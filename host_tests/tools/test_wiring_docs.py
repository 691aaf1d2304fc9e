"""The wiring page and its picture say what the profiles say."""

from xml.etree import ElementTree

import pytest

from rtdkit_host.install import profiles
from support.interpreters import ROOT

BUS = {"sck": "CLK", "mosi": "SDI", "miso": "SDO", "cs": "CS"}


def rows(board):
    profile = profiles.load(board)

    def pin(key):
        label = profiles.label(profile, int(profile[key]))
        return f"{label} ({profile[key]})" if f"label.{profile[key]}" in profile else label

    bus = [profile["name"], *map(pin, BUS)]
    extra = [*map(pin, ("sda", "scl", "rescue")), profile.get("strapping", "none")]
    return [f"| `{board}` | {' | '.join(cells)} |" for cells in (bus, extra)]


def page():
    return (ROOT / "docs/wiring.md").read_text("utf-8")


def drawn(group):
    found = ElementTree.parse(ROOT / "docs/wiring.svg").find(f".//*[@id='{group}']")
    return [text.text for text in found.findall("{*}text")]


@pytest.mark.parametrize("table", [0, 1])
def test_the_tables_list_every_profile(table):
    assert "---|\n" + "\n".join(rows(board)[table] for board in profiles.names()) + "\n\n" in page()


@pytest.mark.parametrize("key", BUS)
def test_the_picture_has_the_picos_pins(key):
    pico = profiles.load("pico")
    assert drawn(key)[:3] == [profiles.label(pico, int(pico[key])), BUS[key], key]


@pytest.mark.parametrize("wires", [2, 3, 4])
def test_the_picture_and_the_table_agree_on_the_jumpers(wires):
    assert f"| {wires} | {' | '.join(drawn(f'wires-{wires}')[-5::2])} |" in page()
