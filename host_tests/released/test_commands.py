"""The release's `rtdkit` commands and flags."""

import re
import shlex
import shutil

import pytest

from released.frozen import DATA, sections

FLAGS = sections("flags.txt")
COMMANDS = sections("commands.txt")


@pytest.mark.parametrize("command", FLAGS)
def test_every_flag_is_accepted(rtdkit, command):
    """With --help the whole line is parsed and nothing is run, so no port is opened."""
    words = command.split()[1:]
    for flag in FLAGS[command]:
        done = rtdkit(*words, "--help", flag)
        assert done.status == 0, done.err
    assert rtdkit(*words, "--help", "--no-such-flag").status == 2


@pytest.mark.parametrize("title", COMMANDS)
def test_a_command_gives_what_it_gave(rtdkit, monkeypatch, tmp_path, title):
    monkeypatch.chdir(shutil.copytree(DATA / "inputs", tmp_path / "inputs"))
    for line in COMMANDS[title]:
        if line.startswith("$ rtdkit "):
            command = line
            done = rtdkit(*shlex.split(line)[2:])
            printed = iter(done.out.splitlines())
        elif line.startswith("status "):
            assert done.status == int(line[7:]), command + done.err
        else:
            got = next(printed, "")
            assert re.fullmatch(re.escape(line) + "([,; ].*)?", got), (command, line, got)
