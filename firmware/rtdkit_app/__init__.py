"""The thermometer firmware. Only `run` is public."""


def run() -> None:
    """Measure until Ctrl-C, with the settings in the current folder."""
    from .app import App
    from .drive import Drive
    from .port import open_platform

    App(open_platform(), Drive("")).run()
