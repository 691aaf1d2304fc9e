"""Which parts a board has the RAM for. It foresees the choice that the firmware makes as it starts."""

import re
from dataclasses import dataclass

from rtdkit_app.memory import CONSOLE_BYTES, STEP_BYTES
from rtdkit_app.parts.table import ESSENTIAL, PARTS, kinds_of, network_kinds
from rtdkit_app.port.micropython_esp32_share import WEB_RESERVE_BYTES
from rtdkit_app.settings.plan import Plan

from ..outputs import note
from . import profiles


@dataclass(frozen=True)
class Room:
    """The KB of Python's heap on one kind of board, and how many of them the firmware takes without parts."""

    heap: int
    heap_beside_radio: int
    heap_beside_tls: int
    firmware: int  # on CircuitPython, with the 10 KB that lie in holes too small for code


# By chip and runtime. An ESP32 is one without PSRAM. The others have room for everything, or are not known.
_ROOMS = {
    ("rp2040", "micropython"): Room(240, 240, 213, 76),
    ("rp2040", "circuitpython"): Room(159, 159, 132, 97),
    ("esp32", "micropython"): Room(162, 134, 98, 93),
    ("esp32c3", "micropython"): Room(198, 155, 129, 93),
    ("esp32s3", "micropython"): Room(198, 198, 160, 93),
}
_PICO_W_ROOMS = {"micropython": Room(180, 180, 153, 88), "circuitpython": Room(177, 177, 150, 97)}
_FIXED_HEAP_ROOM = Room(105, 105, 105, 93)  # MicroPython 1.20 on an ESP32
_CHANNEL_BYTES = 2000  # for each channel after the first


def room_of(profile: profiles.Profile, runtime: str, machine: str = "", version: str = "") -> Room | None:
    """Return a board's room, or None if no limit is known. `machine` and `version` are as it tells them."""
    chip = profiles.chip(profile["chip"])
    if re.search("spiram|psram", machine, re.IGNORECASE):
        return None
    if chip == "rp2040" and profile.get("radio") == "true":
        return _PICO_W_ROOMS[runtime]
    if (chip, runtime) == ("esp32", "micropython") and version.startswith("1.20."):
        return _FIXED_HEAP_ROOM
    return _ROOMS.get((chip, runtime))


def parts_without_room(plan: Plan, room: Room) -> list[str]:
    """Return the plan's parts that will say no-memory."""
    heap_kb = room.heap_beside_radio if network_kinds(plan.settings) else room.heap
    free = 1024 * (heap_kb - room.firmware) - _CHANNEL_BYTES * (len(plan.channels) - 1)
    left_out = []
    for row in PARTS:
        if not row.is_on(plan):
            continue
        kind = row.kind
        size = 1024 * row.kilobytes
        if kind == "mqtt" and plan.settings.get("mqtt").lower().startswith("mqtts:"):
            size += 1024 * (heap_kb - room.heap_beside_tls)
        if kind == "web" and room.heap_beside_radio < room.heap:
            size += WEB_RESERVE_BYTES
        if kind in ESSENTIAL or free >= size + CONSOLE_BYTES + STEP_BYTES:
            free -= size
        else:
            left_out.append(kind)
    return left_out


def warn_of_parts_without_room(plan: Plan, profile: profiles.Profile, room: Room | None) -> None:
    """Say which parts cannot work on a board, and what would."""
    left_out = parts_without_room(plan, room) if room else []
    if not left_out:
        return
    is_esp32 = profiles.chip(profile["chip"]).startswith("esp32")
    remedies = []
    if len(kinds_of(plan)) > len(left_out) + 2 or len(plan.channels) > 1:
        remedies.append("fewer parts or channels")
    if "mqtt" in left_out and plan.settings.get("mqtt").lower().startswith("mqtts:"):
        remedies.append("mqtt:// in place of mqtts://")
    if is_esp32:
        remedies.append("an ESP32 with PSRAM")
    if room != _PICO_W_ROOMS["micropython"] and not parts_without_room(plan, _PICO_W_ROOMS["micropython"]):
        remedies.append("a Pico W with MicroPython")
    else:
        remedies.append("a Pico 2 W")
    listed = " and ".join(filter(None, [", ".join(left_out[:-1]), left_out[-1]]))
    board = profile["name"] + (" without PSRAM" if is_esp32 else "")
    note(
        f"warning: the {board} has too little memory for {listed}, which will say no-memory; "
        f"it will still measure. Use {', or '.join(remedies)}"
    )
