"""SCPI's grammar, as far as we use it. Nothing here or elsewhere evaluates console text."""

from rtdkit.text.quoting import quoted

from ..errors import MISSING_PARAMETER, OUT_OF_RANGE, SYNTAX, Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..channel import Channel


def split(text: str, separator: str) -> "list[str]":
    """Split at each separator that is outside quotes and brackets."""
    if separator not in text:
        return [text.strip()]
    pieces = []
    closer = before = ""
    start = 0
    for at, character in enumerate(text):
        if closer:
            closer = "" if character == closer else closer
        elif character == "(" or (character in "\"'" and before in (" ", ",", "=", character, "")):
            closer = ")" if character == "(" else character
            end = text.find(closer, at + 1)
            if end < 0 or (closer == ")" and "(" in text[at + 1 : end]):
                closer = ""  # or the next command would become part of a name
        elif character == separator:
            pieces.append(text[start:at].strip())
            start = at + 1
        before = character
    return pieces + [text[start:].strip()]


def commands(line: str) -> "list[tuple[str, str]]":
    return [parse(command) for command in split(line, ";")]


def parse(command: str) -> "tuple[str, str]":
    """Return the header in lower case, and the text of the parameters. `key = value` is understood too."""
    end = min(
        [at for at in (command.find(" "), command.find("="), command.find("(")) if at > 0] + [len(command)]
    )
    parameters = command[end:].strip()
    return command[:end].lower(), parameters[1:].strip() if parameters[:1] == "=" else parameters


def unquoted(text: str) -> str:
    quote = text[:1]
    if len(text) > 1 and quote in "\"'" and text[-1] == quote:
        return text[1:-1].replace(quote + quote, quote)
    return text


def values(parameters: str) -> "list[str]":
    parameters = parameters.replace(", (@", ",(@").replace(" (@", ",(@")  # people leave that comma out
    return [unquoted(value) for value in split(parameters, ",")] if parameters else []


def matches(header: str, pattern: str) -> bool:
    """Return whether a lower-case header is the long or the short form of a pattern like MEASure:RES?."""
    words, forms = header.split(":"), pattern.split(":")
    if len(words) != len(forms):
        return False
    for word, form in zip(words, forms):  # noqa: SIM110
        if word != form.lower() and word != _short(form):
            return False
    return True


def pick(commands: "tuple[tuple[str, object], ...]", header: str) -> object:
    """Return the handler whose pattern a header matches, or None."""
    for pattern, handler in commands:
        if matches(header, pattern):
            return handler
    return None


def _short(form: str) -> str:
    stem = form.rstrip("?")
    return stem.rstrip("abcdefghijklmnopqrstuvwxyz").lower() + form[len(stem) :]


def exactly(count: int, parameters: "list[str]", example: str) -> "list[str]":
    if len(parameters) != count:
        code = MISSING_PARAMETER if len(parameters) < count else SYNTAX
        raise Refusal(code, f"{'missing' if len(parameters) < count else 'extra'} parameter; write {example}")
    return parameters


def channels(known: "list[Channel]", parameters: "list[str]") -> "list[Channel]":
    """Return the channels addressed by (@1,3), (@1:4), a number or a name; by default the first."""
    found = []
    for parameter in parameters or ["1"]:
        listed = parameter.startswith("(@") and parameter.endswith(")")
        for item in parameter[2:-1].split(",") if listed else [parameter]:
            first, _, last = item.partition(":") if listed else (item, "", "")
            ends = [_one(known, each.strip()).plan.number for each in (first, last or first)]
            found += known[min(ends) - 1 : max(ends)]
    return found


def _one(known: "list[Channel]", address: str) -> "Channel":
    for channel in known:
        if address.lower() in (str(channel.plan.number), "ch" + str(channel.plan.number)):
            return channel
    named = [each for each in known if address == each.plan.name]
    named = named or [each for each in known if address.lower() == each.plan.name.lower()]
    if len(named) == 1:
        return named[0]
    raise Refusal(OUT_OF_RANGE, f"there is no channel {quoted(address)}; use 1 to {len(known)} or a name")
