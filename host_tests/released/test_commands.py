"""The releases' `rtdkit` commands and flags."""

import re
import shlex
import shutil

import pytest

from released.frozen import SECOND, every_section, sections

CHOICES = sections("choices.txt", SECOND)


@pytest.mark.parametrize(("release", "command", "flags"), every_section("flags.txt"))
def test_every_flag_is_accepted(rtdkit, release, command, flags):
    """With --help the whole line is parsed and nothing is run, so no port is opened."""
    words = command.split()[1:]
    for flag in flags:
        done = rtdkit(*words, "--help", *flag.split())
        assert done.status == 0, done.err
    assert rtdkit(*words, "--help", "--no-such-flag").status == 2


@pytest.mark.parametrize("command", CHOICES)
def test_every_choice_of_a_flag_is_still_offered(rtdkit, command):
    unwrapped = re.sub(r"-\n +", "-", rtdkit(*command.split()[1:], "--help").out)
    offered = re.findall(r"[\w-]+", unwrapped)
    assert [word for word in CHOICES[command] if word not in offered] == []


@pytest.mark.parametrize(("release", "title", "lines"), every_section("commands.txt"))
def test_a_command_gives_what_it_gave(rtdkit, monkeypatch, tmp_path, release, title, lines):
    monkeypatch.chdir(shutil.copytree(release / "inputs", tmp_path / "inputs"))
    for line in lines:
        if line.startswith("$ rtdkit "):
            command = line
            done = rtdkit(*shlex.split(line)[2:])
            printed = iter(done.out.splitlines())
        elif line.startswith("status "):
            assert done.status == int(line[7:]), command + done.err
        else:
            got = next(printed, "")
            assert re.fullmatch(re.escape(line) + "([,; ].*)?", got), (command, line, got)
