"""Puts the firmware together. The imports up here make the resident code."""

from .console.console import Console
from .errors import HARDWARE, SETTINGS_LOST
from .instrument import Instrument
from .loop import Loop
from .memory import Memory
from .output import Output
from .parts.pipeline import Pipeline
from .parts.rows import Rows
from .settings.plan import Plan
from .settings.values import Settings
from .storage.drive import Drive
from .troubles import Troubles
from .uptime import Uptime

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .port.interfaces import Platform


def start(platform: "Platform", drive: Drive) -> Loop:
    """Return the loop, ready to run with the drive's settings."""
    memory = Memory(platform.heap, __name__)
    uptime = Uptime(platform.clock)
    output = Output(platform.serial)
    troubles = Troubles(output, memory)
    notice = ""
    if platform.has_busio:  # before the settings, since an ESP32 needs 8 KB in one piece for this
        from .port.circuitpython_restart import read_notice

        notice = read_notice()
        del read_notice  # so that its code can leave
    settings = _saved_settings(drive)
    memory.drop_visitors()
    if _uses_radio(settings):  # before planning, whose peak could take the radio's place
        platform.heap.reserve_for_radio(settings)
    plan = _first_plan(settings, drive, platform.has_busio, memory)
    pipeline = Pipeline(platform, troubles, Rows(output))
    instrument = Instrument(plan, platform, drive, uptime, troubles, pipeline)
    for channel in instrument.channels:
        channel.prepare(0)  # before the parts, so that measuring has its memory whatever they take
    console = Console(instrument, output, memory)
    memory.in_use = console.in_use
    memory.make_room()
    _start_parts(instrument, memory)
    _report_mistakes(settings, troubles)
    if notice:
        troubles.report_error(HARDWARE, notice, True)
    return Loop(instrument, console, memory)


def _saved_settings(drive: Drive) -> Settings:
    from .settings.files import load_settings

    return load_settings(drive.read, None)


def _uses_radio(settings: Settings) -> bool:
    from .parts.table import network_kinds

    return bool(network_kinds(settings))


def _first_plan(settings: Settings, drive: Drive, has_busio: bool, memory: Memory) -> Plan:
    from .settings.planner import planning

    for plan in planning(settings, drive.read, has_busio, None):
        if not plan:
            memory.make_room()
    assert plan
    return plan


def _start_parts(instrument: Instrument, memory: Memory) -> None:
    lineup = instrument.line_up(instrument.plan, memory, True)
    records = [channel.record for channel in instrument.channels]
    from .switchover import swap

    swap(instrument, instrument.plan, instrument.channels, [], records, lineup)
    memory.newcomers.clear()


def _report_mistakes(settings: Settings, troubles: Troubles) -> None:
    problems = settings.sorted_problems()
    if problems:  # each channel's fault tells a person of the first, so it only goes in the queue
        troubles.queue_error(SETTINGS_LOST, problems[0].located())
    for problem in problems[1:]:
        troubles.report_error(SETTINGS_LOST, problem.located(), True)
