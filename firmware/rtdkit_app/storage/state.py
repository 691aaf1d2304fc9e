"""What the firmware itself remembers over a restart: a number in each of a few files."""

from ..errors import STORAGE, Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .drive import Drive

# A file for each, so that damage to one cannot pass for a value of the other.
LATCHED = "rtdkit_alarms.txt"
ALL_WELL = "rtdkit_delays.txt"  # the Unix time up to which no alarm had a cause
RUN = "rtdkit_run.txt"
COPIED = "rtdkit_copied.txt"  # the last file of the log that a computer has whole


def recall(drive: "Drive", name: str) -> int:
    """Return the number in a file, or 0 if there is none. Raise Refusal if it is damaged."""
    try:
        text = drive.read(name)
        if text is None:
            return 0
        from rtdkit.text.toml_read import loads

        return int(loads(text)["value"], 10)
    except (ValueError, KeyError):
        raise Refusal(STORAGE, name + " is damaged; it will be written again") from None


def remember(drive: "Drive", name: str, value: int) -> None:
    """Write a number to a file, or raise Refusal."""
    from .writing import write

    write(drive, name, f"version = 1\nvalue = {value}\n")
