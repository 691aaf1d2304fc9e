import pytest

from bench_top import BenchTop


@pytest.fixture
def bench(tmp_path):
    """Start the firmware with four wires, 430 ohm and these further settings; quiet unless they say."""

    def start(settings="", **hardware):
        quiet = "" if "format" in settings else 'format = "quiet"\n'
        return BenchTop(tmp_path, "wires = 4\nrref = 430\n" + quiet + settings, **hardware)

    return start
