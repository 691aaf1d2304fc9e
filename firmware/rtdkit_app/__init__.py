"""The thermometer firmware. Only `run` is public."""


def run() -> None:
    """Measure until Ctrl-C, with the settings in the current folder."""
    _learn_names()
    from .drive import Drive
    from .port import open_platform
    from .start import start

    start(open_platform(), Drive("")).run()


def _learn_names() -> None:
    """Have CircuitPython meet all our names while its heap is in one piece.

    It keeps each for good, in a table that at times needs 9 KB more at once. The build lists them. Those
    after the empty line are seldom needed and cost just that, which four channels or more cannot spare.
    """
    try:
        with open(__file__.rpartition("/")[0] + "/names.txt") as names, open("rtdkit.toml", "rb") as file:
            for name in names:
                if name == "\n" and b"ch4." in file.read():
                    break
                hasattr(names, name[:-1])
    except OSError:
        pass
