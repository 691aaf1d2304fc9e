import re
from pathlib import Path

import pytest

from rtdkit import flat
from rtdkit.curves.doubts import doubts
from rtdkit.curves.platinum import STANDARDS

STORED = Path(__file__).parents[1] / "released/b986071/probes"
CVD = "curve=cvd;r0=100;a=3.9083e-3;b=-5.775e-7;c=-4.183e-12"
CALLENDAR = "curve=cvd;r0=100;alpha=0.00385;delta=1.4999;beta=0.10863"
ITS = "curve=its90;rtpw=100;a4=-0.0205;b4=-4e-4;a8=-0.0189;b8=-2e-4"
THREE = "curve=steinhart-hart;a=1.129148e-3;b=2.34125e-4;c=8.76741e-8"
R25 = "curve=steinhart-hart-r25;r25=10k;a1=3.354016e-3;b1=2.56985e-4;c1=2.620131e-6;d1=6.383091e-8"
INVERSE = "curve=steinhart-hart-inverse;b0=-14.6337;b1=4791.842;b2=-115334;b3=-3.730535e6;r25=10k"


def of(text):
    return doubts(flat.loads(text.replace(";", "\n")))


def test_real_probes_raise_no_doubt():
    for text in (CVD, CALLENDAR, ITS, THREE, R25, INVERSE, "curve=pt98.129-sama", "curve=ntc10k-b3950"):
        assert of(text) == []
    for row in STANDARDS.values():
        assert of("curve=cvd;r0=100;a={}e-3;b=-{}e-7;c=-{}e-12".format(*row.split())) == []
    files = list(STORED.glob("*.toml"))
    assert files
    assert [file.name for file in files if doubts(flat.loads(flat.decode(file.read_bytes())))] == []


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (CVD.replace("b=-", "b="), "^b = 5.775e-7 is not like any platinum.*sign missing"),
        (CVD.replace("c=-", "c="), "^c = .*sign missing"),
        (CVD.replace("e-7", "e-8"), "^b = .*exponent or decimal point mistyped"),
        (CVD.replace("e-12", "e-13"), "^c = .*mistyped"),
        (CVD.replace("e-12", ""), "^c = .*mistyped"),
        (CVD.replace(";b=-5.775e-7", ""), "without b"),
        (CVD.replace(";c=-4.183e-12", ""), "no c, so readings below 0 C are marked"),
        ("curve=cvd;r0=100;alpha=0.00385;delta=0.10863;beta=1.4999", "beta and delta swapped"),
        (CALLENDAR.replace("0.00385", "0.385"), "^alpha = .*mistyped"),
        (ITS.replace("a8=-", "a8="), "^a8 = .*sign missing"),
        (ITS.replace("-0.0189", "-0.00189"), "a4 and a8 are close"),
        ("curve=its90;rtpw=25;a=-1e-4", "no a4"),
        ("curve=its90;rtpw=25;a4=-1e-4", "no a, so readings above"),
        ("curve=polynomial;r0=100;a=3.9e-3;b=6e-7", "sign missing"),
        (THREE + ";d=0", "should d go"),
        ("curve=steinhart-hart;a=1.2e-3;b=2.1e-4;c=3e-6", "is d missing"),
        ("curve=steinhart-hart;a=3.354016e-3;b=2.56985e-4;c=2.620131e-6;d=6.4e-8", "steinhart-hart-r25"),
        (THREE.replace("e-4", "e-5"), "^b = .*thermistor.*mistyped"),
        (R25.replace("2.620131e-6", "2.620131e-7"), "^c1 = .*mistyped"),
        (INVERSE.replace(";r25=10k", ""), "r25 missing"),
        (INVERSE.replace("b2=-", "b2="), "do not give r25"),
        ("curve=ntc10k-b395", "mistyped"),
        ("curve= PT100-SAMA", "98.129 ohm"),
    ],
)
def test_a_slip_is_named_once(text, doubt):
    (found,) = of(text)
    assert re.search(doubt, found), found


@pytest.mark.parametrize("text", ["", "curve=cvd;b=x", "curve=ntc", "curve=steinhart-hart-x;b=x"])
def test_what_makes_no_curve_is_left_to_the_refusal(text):
    assert of(text) == []
