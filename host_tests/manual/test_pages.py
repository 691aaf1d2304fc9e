"""What the manual states about the code, and its links."""

import re
import shlex

import pytest

from rtdkit_app.settings import schema
from rtdkit_host.install import modules
from support.interpreters import ROOT
from support.manual import PAGES, page

SETTINGS = schema.names(False) + schema.names(True)


def documented():
    """Return the default and the allowed values of each setting on its page."""
    rows = re.findall(
        r"^\| (`[^|]*) \| ([^|]*) \| ([^|]*) \| [^|]* \|$", page("docs/settings.md"), re.MULTILINE
    )
    return {name: cells for names, *cells in rows for name in re.findall(r"`(\w+)`", names)}


def test_the_settings_page_has_every_setting_and_no_other():
    assert sorted(documented()) == sorted(SETTINGS)


@pytest.mark.parametrize("name", SETTINGS)
def test_the_settings_page_gives_the_default_and_what_is_allowed(name):
    setting = schema.describe(name)
    default, unit = setting.default, setting.unit
    stated, allowed = documented()[name]
    if default:
        assert stated.strip("`") == {"false": "off"}.get(default, default)
    else:  # none, or words for one that depends on the board or the channel
        assert re.match(r"none|\[?the board's|`ch1|`rtdkit-", stated)
    if name == "version":  # its rule leaves room for those of later releases
        assert allowed == f"`{default}`"
    elif setting.length:
        assert allowed == f"up to {setting.length} characters"
    elif setting.choices:
        assert allowed == (
            "a switch" if setting.kind == "switch" else ", ".join(f"`{it}`" for it in setting.choices)
        )
    elif setting.kind == "pin":
        assert allowed == "a pin"
    else:
        low, _, high, *symbol = allowed.split()
        assert [float(low), float(high)] == [end / 10**setting.places for end in (setting.low, setting.high)]
        assert "".join(symbol) == {"ohm": "Ω", "C": "°C"}.get(unit, unit)


@pytest.mark.parametrize("name", PAGES)
def test_every_command_that_a_page_names_has_those_flags(rtdkit, name):
    text = page(name)
    for line in re.findall(r"`rtdkit ([a-z][^`]*)`", text) + re.findall(
        r"^(?:\$ )?rtdkit (.*)", text, re.MULTILINE
    ):
        words = shlex.split(line) if " -" in line or " " not in line else []
        for flag in [word for word in words if word.startswith("-") and word[1:].strip("-")[:1].isalpha()]:
            usage = rtdkit(*words[: 1 + (words[0] == "characterize")], "--help").out
            assert re.search(rf"{flag}\b", usage), line


def test_the_readme_lists_every_page():
    assert [name for name in PAGES[1:] if f"]({name})" not in page("README.md")] == []


def test_the_readme_counts_the_files_of_the_library():
    built = [name for name in modules.library("circuitpython") if name.startswith("lib/rtdkit/")]
    assert f"| Files of the library, as built | {len(built)} |" in page("README.md")


def test_the_files_that_contributors_are_sent_to_exist():
    paths = re.findall(r"`(\w+/[\w/.]*)`", page("CONTRIBUTING.md"))
    assert paths and [path for path in paths if not (ROOT / path).exists()] == []


def test_every_link_in_the_manual_leads_somewhere():
    for file in (ROOT / name for name in PAGES):
        for target, _, anchor in re.findall(r"\]\((?!http)([^)#]*)(#([^)]*))?\)", file.read_text("utf-8")):
            path = file.parent / target if target else file
            assert path.exists(), f"{file.name}: {target}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
                anchors = [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
                assert anchor in anchors, f"{file.name}: {target}#{anchor}"
