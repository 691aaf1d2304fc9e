import math
import tomllib
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rtdkit.parsing import nanoohms, scaled, whole
from rtdkit.text import toml_edit, toml_read
from rtdkit.text.numbers import decimal, square_root


@pytest.mark.parametrize(
    ("text", "ohms"),
    [(430, 430), (430.12, 430.12), ("430R", 430), ("4k3", 4300), ("4.3K", 4300), ("0R5", 0.5), ("1e3", 1000)]
    + [("430 Ω", 430), (" 100 ohms", 100), ("10k", 10000)],
)
def test_resistances_as_people_write_them(text, ohms):
    assert nanoohms(text) == round(ohms * 1e9)


@pytest.mark.parametrize(
    "text", ["", "k", "-4", "4,3", "4k3k", "4.3k3", "nan", "inf", "1e999999", "٤", None, "--1"]
)
def test_what_is_no_resistance_is_refused(text):
    with pytest.raises(ValueError, match="rref must be ohms"):
        nanoohms(text, "rref")


@given(st.integers(-(10**15), 10**15), st.integers(0, 12))
def test_decimal_text_is_exact_both_ways(value, places):
    text = decimal(value, places)
    assert Decimal(text).scaleb(places) == value == scaled(text, places)


def test_rounding_gives_no_minus_zero():
    assert [decimal(value, 6, 3) for value in (-400, -1500, 999_999)] == ["0.000", "-0.002", "1.000"]


@given(st.integers(0, 10**40), st.integers(1, 10**9))
def test_square_root(square, guess):
    assert square_root(square, guess) == math.isqrt(square)


@pytest.mark.parametrize("value", [2.5, "x", 5, True])
def test_whole_numbers_only(value):
    with pytest.raises(ValueError, match="wires must be a whole number from 2 to 4"):
        whole(value, 2, 4, "wires")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_file_means_the_same_however_it_was_saved(encoding, newline):
    text = newline.join(["# °C", 'Name = "Küche #1" # note', "", "\tRREF='430.1'", "wires=3#three"])
    assert toml_read.loads(toml_read.decode(text.encode(encoding))) == {
        "name": "Küche #1",
        "rref": "430.1",
        "wires": "3",
    }


@pytest.mark.parametrize("line", ["[ch2", "wires 3", 'name = "a', 'name = "a" b', "a = 2", r'name = "\x"'])
def test_a_line_that_cannot_be_used_is_named(line):
    with pytest.raises(ValueError, match=r"^line 2: "):
        toml_read.loads("a = 1\n" + line)


@given(
    st.text(st.characters(min_codepoint=32, exclude_categories=["Cc", "Cs"]), max_size=12)
    | st.from_regex(r"[-+0-9._eE]{1,6}", fullmatch=True)
)
def test_what_we_write_is_toml_and_reads_back(value):
    text = toml_edit.update("", {"key": value})
    assert toml_read.loads(text) == {"key": value}
    parsed = tomllib.loads(text)["key"]
    assert parsed == (value if isinstance(parsed, str) else float(value))


def test_an_update_keeps_comments_and_order():
    text = "# mine\nWires = 3 # red pair\nlead = 1 # guess\nrref=430\n"
    changed = toml_edit.update(text, {"wires": "4", "lead": None, "unit": "F"})
    assert changed == '# mine\nwires = 4  # red pair\n# guess\nrref=430\nunit = "F"\n'
