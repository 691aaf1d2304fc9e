from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rtdkit_host.errors import Failure
from rtdkit_host.tables.reader import Options, open_table

CLEAN = [-40.0, 842.71, 0.0, 1000.0, 100.0, 1385.06]
BODY = "-40,842.71\n0,1000\n100,1385.06\n"
EUROPEAN = "-40;842,71\r\n0;1000\r\n100;1385,06\r\n"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("csv") / "points.csv"

    def values(content, *quantities, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        with open_table(path, Options(**options)) as table:
            columns = [table.need(quantity) for quantity in quantities or ("celsius", "ohms")]
            return [column.read(row) for row in table.rows() for column in columns]

    return values


@pytest.mark.parametrize(
    "content",
    [
        "celsius,ohms\n" + BODY,
        "celsius,ohms\r" + BODY.replace("\n", "\r"),
        "\ufeffTemp °C,R / Ω\n" + BODY.replace("-", "\u2212"),
        "sep=;\r\nTemperatur;Widerstand\r\n" + EUROPEAN,
        "Temp, °C;R, Ω\r\n" + EUROPEAN,
        ("t/°C;R (?)\r\n" + EUROPEAN).encode("cp1252"),
        ("T (°C);R (Ω)\r\n" + EUROPEAN).encode("cp437"),
        ("t90 [℃]\tR [\u2126]\n" + EUROPEAN.replace(";", "\t")).encode("utf-16"),
        ("celsius,ohms\n" + BODY).encode("utf-16-be"),
        "Temperature calibration, lab 3\nSerial,1234\n\n,\ncelsius,ohms\n\n" + BODY + ",\n\n# end\n",
        "Temperature,Resistance\n°C,Ω\n" + BODY,
        "T (°C)   R / Ω\n" + BODY.replace(",", "   "),
        "# celsius ohms\n" + BODY.replace(",", "   "),
        "celsius,ohms\n-40,842.71\ncelsius,ohms\n0,1000\n100,1385.06\nTotal,3227.77",
        'celsius,ohms,\n-40,"842,71",\n0,"1.000,0",\n100,"1 385,06",\n',
        'celsius,ohms,note\n-40,842.71,a; b\n0,"1,000.00","c;\nd"\n100,1385.06,e; f\n',
        "R (kΩ),T (K)\n0.84271,233.15\n1,273.15\n1.38506,373.15\n",
        "Temp °F,resistance_ohm,U (k=2) / mK\n-40,842.71,1\n32,1000,1\n212,1385.06,1\n",
        "tempF,R (mΩ)\n-40,842710\n32,1e6\n212,1385060\n",
        "T,R\n-40 °F,842.71 Ω\n32 °F,1000 Ω\n212 °F,1385.06 Ω\n",
    ],
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(read, content):
    assert read(content) == pytest.approx(CLEAN, abs=1e-9)


def test_one_column_with_decimal_commas(read):
    assert read("ohms\n100,5\n138\n119,397\n", "ohms") == [100.5, 138, 119.397]


@pytest.mark.parametrize(
    ("content", "flag", "options", "expected"),
    [
        (BODY, "--column", {"column": ("1=celsius", "2=ohms")}, CLEAN),
        ("Set (°C),Ref (K),ohms\n0,274.15,100\n", "--column", {"column": ("ref (k)=kelvin",)}, [1, 100]),
        ("T (Ra),ohms\n0,100\n", "--column", {"column": ("1=celsius",)}, [0, 100]),
        ("celsius;ohms\n25;10.000\n", "--decimal", {"decimal": "comma"}, [25, 10_000]),
        ("celsius\tohms\n0\t100,012\n", "--decimal", {"decimal": "comma"}, [0, 100.012]),
        ('celsius,ohms\n25.5,"9,785"\n', "--decimal", {"decimal": "point"}, [25.5, 9785]),
    ],
)
def test_what_is_ambiguous_names_the_flag_that_settles_it(read, content, flag, options, expected):
    with pytest.raises(Failure, match=flag):
        read(content)
    assert read(content, **options) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (b"PK\3\4....", "save the sheet as CSV"),
        (bytes(range(256)), "not a text file"),
        ("x" * 70_000, "64 KB"),
        ("celsius,ohms\n0,5,100,2\n", "line 2 has more cells"),
        ("celsius,ohms\n0,100\n\n1,1O0\n", "line 4: '1O0'"),
        ("bath temp ohms\n0 100\n1 100.4\n", "line 2 has fewer cells"),
        ("celsius,ohms\n0,inf\n", "not a number"),
        ("celsius,ohms\n32 °F,100\n", "unit"),
    ],
)
def test_a_broken_file_is_refused_by_its_cause(read, content, message):
    with pytest.raises(Failure, match=message):
        read(content)


@pytest.mark.parametrize(
    "cell",
    [
        "2025-01-31T14:30:00Z",
        "2025-01-31T15:30:00.000+01:00",
        "2025/01/31 14:30",
        "31.01.2025 14:30:00",
        "1/31/2025 2:30 PM",
        "31-Jan-25 14:30",
    ],
)
def test_times(read, cell):
    assert read(f"time,ohms\n{cell},100\n", "time") == [datetime(2025, 1, 31, 14, 30, tzinfo=UTC).timestamp()]


def test_the_order_of_day_and_month_is_never_guessed(read):
    with pytest.raises(Failure, match="--dates"):
        read("date,ohms\n01/02/1970,100\n", "time")
    assert read("date,ohms\n01/02/1970,100\n", "time", dates="mdy") == [86400]
    assert read("date,ohms\n01/02/1970,100\n", "time", dates="dmy") == [31 * 86400]


def test_a_spreadsheets_day_numbers_are_not_taken_for_seconds(read):
    with pytest.raises(Failure, match="1=days"):
        read("date,ohms\n45306,100\n", "time")


@given(st.text('01.,;\t\n"-e #CΩ', max_size=40))
def test_any_text_gives_values_or_a_failure(read, text):
    for content in (text, "celsius,ohms\n" + text):
        try:
            assert all(value is None or abs(value) < float("inf") for value in read(content))
        except Failure as error:
            assert ";" in str(error)
