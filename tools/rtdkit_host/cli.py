"""The command line: finds the command, and turns expected failures into one line."""

import importlib
import os
import sys
from collections.abc import Sequence

import click

from rtdkit import __version__
from rtdkit.text.quoting import printable
from rtdkit_app.errors import Refusal

from .errors import Failure

# The summaries stand here so that --help imports no command.
_COMMANDS = {
    "sim": "Run the real firmware against a simulated chip.",
    "build": "Write the files that go on a board.",
    "flash": "Put the firmware on a connected board.",
    "doctor": "Check a connected thermometer and name what to fix.",
    "convert": "Convert between ohms and temperature: one value or a file.",
    "table": "Print a resistance table.",
    "calibrate": "Find a probe's own curve from measured points.",
    "compare": "Calibrate probes against a trusted one in the same bath.",
    "characterize": "Find a probe's self-heating, response time or drift.",
    "monitor": "Watch, record or publish a thermometer's readings.",
    "log": "Download the board's own log.",
    "plot": "Draw recorded temperatures.",
    "summary": "Sum up recorded temperatures: did the fridge stay cold?",
}


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"{__package__}.commands.{cmd_name}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, message="rtdkit %(version)s")
def _rtdkit() -> None:
    """Platinum thermometers on the MAX31865: a reading is right, or it says what is wrong."""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. Return 0 on success, 1 on a failure and 2 on wrong usage."""
    try:
        status = _rtdkit.main(arguments, prog_name="rtdkit", standalone_mode=False)
        sys.stdout.flush()
        return status if isinstance(status, int) else 0
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return 2
    except click.UsageError as error:
        path = error.ctx.command_path if error.ctx else "rtdkit"
        return _complain(f"{error.format_message().rstrip('.')}; see `{path} --help`", 2)
    except (Failure, Refusal, ValueError) as error:  # ours, the firmware's and the library's
        return _complain(str(error), 1)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains as it exits
        return 0
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        return _complain(f"{where}{error.strerror or error}; check the path and its permissions", 1)
    except click.Abort:
        return _complain("interrupted", 130)


def _complain(message: str, status: int) -> int:
    print("rtdkit: " + printable(" ".join(message.split())), file=sys.stderr)
    return status
