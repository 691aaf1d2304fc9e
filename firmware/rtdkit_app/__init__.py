"""The thermometer firmware. Only `run` is public."""


def run() -> None:
    """Measure until Ctrl-C, with the settings in the current folder."""
    from .drive import Drive
    from .port import open_platform
    from .start import start

    start(open_platform(), Drive("")).run()
