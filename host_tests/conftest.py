import os
from types import SimpleNamespace

import pytest
from hypothesis import settings

from rtdkit_host.cli import main

os.environ["BLINKA_OS_AGNOSTIC"] = "1"
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture
def rtdkit(capsys):
    """Run the command line in this process; return its status, out and err."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        assert "Traceback" not in err
        return SimpleNamespace(status=status, out=out, err=err)

    return run
