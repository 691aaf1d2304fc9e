"""Checks a command's parameters, finds the channels that they address, and answers for each of those."""

from rtdkit.text.quoting import quoted

from ...errors import MISSING_PARAMETER, NOT_A_NUMBER, OUT_OF_RANGE, SYNTAX, Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ...channel import Channel
    from ..session import Handler, Session

    Answer = Callable[[Session, Channel], str]


def exactly(count: int, parameters: "list[str]", example: str) -> "list[str]":
    """Return the parameters if there are so many. Otherwise refuse them, with an example to follow."""
    if len(parameters) < count:
        raise Refusal(MISSING_PARAMETER, "missing parameter; write " + example)
    if len(parameters) > count:
        raise Refusal(SYNTAX, "extra parameter; write " + example)
    return parameters


def addressed(session: "Session", parameters: "list[str]") -> "list[Channel]":
    """Return the channels addressed by (@1,3), (@4:1), a number or a name, in order; by default the first."""
    channels = session.instrument.channels
    if not parameters:
        return channels[:1]
    found = []
    for parameter in parameters:
        if not (parameter.startswith("(@") and parameter.endswith(")")):
            found.append(channels[_index_of(channels, parameter)])
            continue
        for item in parameter[2:-1].split(","):
            first, _, last = item.partition(":")
            start = _index_of(channels, first)
            end = _index_of(channels, last or first)
            if start <= end:
                found += channels[start : end + 1]
            else:
                found.extend(reversed(channels[end : start + 1]))
    return found


def _index_of(channels: "list[Channel]", address: str) -> int:
    """Find a channel by its number, by its exact name, or else by its name in any case."""
    address = address.strip()
    for index in range(len(channels)):
        if address.lower() in (str(index + 1), f"ch{index + 1}"):
            return index
    names = [channel.plan.name for channel in channels]
    wanted = address
    if wanted not in names:
        names = [name.lower() for name in names]
        wanted = address.lower()
    if names.count(wanted) == 1:
        return names.index(wanted)
    raise Refusal(OUT_OF_RANGE, f"there is no channel {quoted(address)}; use 1 to {len(channels)} or a name")


def one_channel(session: "Session", parameters: "list[str]", count: int, example: str) -> "Channel":
    """Return the channel to calibrate, which is addressed after `count` other parameters."""
    exactly(count, parameters[:count], example)
    addresses = parameters[count:]
    for address in addresses:
        if count and not address.startswith("(@"):  # 0,2 is more likely 0.2 than 0 on channel 2
            raise Refusal(SYNTAX, "use a decimal point, and (@2) for a channel; write " + example)
    channels = addressed(session, addresses)
    if len(channels) > 1:
        raise Refusal(SYNTAX, "calibrate one channel at a time; write " + example)
    return channels[0]


def for_each_channel(answer: "Answer") -> "Handler":
    """Return a handler that answers for each channel addressed."""
    return lambda session, parameters: answers(session, addressed(session, parameters), answer)


def answers(session: "Session", channels: "list[Channel]", answer: "Answer") -> "str | None":
    """Return a value for each channel, even for one whose answer fails."""
    values = []
    last_complaint = ""
    for channel in channels:
        try:
            values.append(answer(session, channel))
        except Exception as error:
            if not last_complaint or str(error) != last_complaint:
                last_complaint = str(error)
                session.complain(error)
            values.append(NOT_A_NUMBER)
    if session.human and values.count(NOT_A_NUMBER) == len(values):
        return None  # the errors have said it all
    return ",".join(values)
