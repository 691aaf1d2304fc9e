"""Takes the last calibration back."""

from binascii import crc32

from ...errors import CONFLICT, Refusal
from ...settings.conditions import trim_conditions
from .calibration_files import saved

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..session import Commands, Session, Steps


def _undo(session: "Session", parameters: "list[str]") -> "Steps":
    if not session.notes.undo:
        raise Refusal(
            CONFLICT, "nothing to undo since the start; CAL:CLEAR and CAL:REF:CLEAR remove older ones"
        )
    head, _, old_text = session.notes.undo[-1].partition("\n")
    words = head.split("\t")
    number, conditions, old_probe = int(words[0]), words[1], (words[2], old_text) if words[2] else None
    if parameters and [each.plan.number for each in session.channels(parameters)] != [number]:
        raise Refusal(CONFLICT, f"not undone: the last step was on channel {number}; undo that first")
    settings = session.instrument.plan.settings
    earlier = {}
    for at in range(4, len(words), 3):
        key, value, before = words[at : at + 3]
        if settings.values.get(key, "") != value:
            remedy = f"set it to {value} first" if value else "unset it first"
            raise Refusal(CONFLICT, f"not undone: {key} has changed since; {remedy}")
        earlier[key] = before or None
    now = trim_conditions(settings, number)
    if earlier.get(f"ch{number}.gain_for"):  # a gain comes back, which holds only under the other conditions
        now, conditions = now.rpartition(" ")[0], conditions.rpartition(" ")[0]
    elif not old_probe:
        now = conditions
    if now != conditions:
        raise Refusal(CONFLICT, f"not undone: the settings have changed since; they were {conditions}")
    if old_probe and str(crc32((session.drive.read(words[2]) or "").encode())) != words[3]:
        raise Refusal(CONFLICT, f"not undone: {words[2]} has changed since")
    return session.ask(
        saved(earlier, old_probe), f"the last step on ch{number} is undone", session.notes.undo[:-1]
    )


COMMANDS: "Commands" = (("CALibration:UNDO", _undo),)
