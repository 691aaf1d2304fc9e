"""Ctrl-C on the bench."""

import pytest


def interrupt(top):
    def read():
        raise KeyboardInterrupt

    top.line.read = read
    with pytest.raises(KeyboardInterrupt):
        top.loop.run()
