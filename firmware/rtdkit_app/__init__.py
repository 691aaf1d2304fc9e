"""The thermometer firmware. Only `run` is public."""


def run() -> None:
    """Measure until Ctrl-C, with the settings in the current folder."""
    try:
        from .pack import mount, umount
    except ImportError:  # only a build for a small drive has it
        folder = ""
    else:
        folder = mount()
    try:
        from .port import open_platform

        platform = open_platform()
        try:
            from .start import start
            from .storage.drive import Drive

            loop = start(platform, Drive(""))
        except BaseException:
            platform.shut_down()
            raise
        del start  # or this frame would keep the code that only a start needs
        loop.run()
    finally:
        if folder:
            umount(folder)
