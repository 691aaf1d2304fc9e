"""Takes calibrations back: the last step, or a probe's whole trim."""

from binascii import crc32

from ...errors import CONFLICT, Refusal
from ..commands.parameters import addressed, one_channel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..notes import UndoStep
    from ..session import Commands, Session, Task


def _undo(session: "Session", parameters: "list[str]") -> "Task":
    steps = session.notes.undo
    if not steps:
        text = "nothing to undo since the start; CAL:CLEAR and CAL:REF:CLEAR remove older ones"
        raise Refusal(CONFLICT, text)
    step = steps[-1]
    if parameters and [channel.plan.number for channel in addressed(session, parameters)] != [step.number]:
        raise Refusal(CONFLICT, f"not undone: the last step was on channel {step.number}; undo that first")
    _refuse_if_changed(session, step)
    yield None  # storing is a step of its own
    from .store import save_step

    confirmation = f"the last step on ch{step.number} is undone"
    return save_step(session, step.before, step.probe, confirmation, steps[:-1])


def _refuse_if_changed(session: "Session", step: "UndoStep") -> None:
    """Refuse to overwrite what has been changed since a step, or to bring back what no longer holds."""
    from ...settings.conditions import trim_conditions

    settings = session.instrument.plan.settings
    for key, value in step.after.items():
        if settings.values.get(key, "") != (value or ""):
            remedy = f"set it to {value} first" if value else "unset it first"
            raise Refusal(CONFLICT, f"not undone: {key} has changed since; {remedy}")
    then = step.conditions
    now = trim_conditions(settings, step.number)
    restores_gain = step.before.get(f"ch{step.number}.gain_for")
    if restores_gain:  # the gain is the last of the conditions, and holds only under the others
        then = then.rpartition(" ")[0]
        now = now.rpartition(" ")[0]
    if now != then and (restores_gain or step.probe):
        raise Refusal(CONFLICT, f"not undone: the settings have changed since; they were {then}")
    if step.probe:
        name, _ = step.probe
        text = session.drive.read(name) or ""
        if crc32(text.encode()) != step.checksum:
            raise Refusal(CONFLICT, f"not undone: {name} has changed since")


def _clear(session: "Session", parameters: "list[str]") -> "Task":
    number = one_channel(session, parameters, 0, "CAL:CLEAR (@1)").plan.number
    yield None  # editing the file is a step of its own
    from rtdkit.text.toml_edit import update

    from .store import TRIM_KEYS, is_trimmed, probe_text, store_probe

    if not is_trimmed(session, number):
        session.confirm(f"ch{number} has no trim")
        return None
    text = update(probe_text(session, number), {key: None for key in TRIM_KEYS})
    return store_probe(session, number, "cleared", text)


COMMANDS: "Commands" = (("CALibration:UNDO", _undo), ("CALibration:CLEar", _clear))
