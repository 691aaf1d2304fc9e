"""SCPI's grammar, as far as we use it. Nothing here or elsewhere evaluates console text."""


def commands(line: str) -> "list[tuple[str, str]]":
    """Return the header and the text of each command on a line."""
    return [parse(command) for command in split(line, ";")]


def parse(command: str) -> "tuple[str, str]":
    """Return the header in lower case, and the text of the parameters. `key = value` is understood too."""
    end = len(command)
    for mark in " =(":
        at = command.find(mark)
        if 0 < at < end:
            end = at
    text = command[end:].strip()
    if text.startswith("="):
        text = text[1:].strip()
    return command[:end].lower(), text


def values(text: str) -> "list[str]":
    """Return a command's parameters, without their quotes."""
    if not text:
        return []
    text = text.replace(", (@", ",(@").replace(" (@", ",(@")  # people leave out the comma before a channel
    return [unquoted(value) for value in split(text, ",")]


def split(text: str, separator: str) -> "list[str]":
    """Split at each separator that is outside quotes and brackets."""
    if separator not in text:
        return [text.strip()]
    pieces = []
    start = 0  # of the piece
    closes_at = -1  # where the latest quote or bracket ends
    previous = " "
    for at, character in enumerate(text):
        if at <= closes_at:
            pass
        elif character == separator:
            pieces.append(text[start:at].strip())
            start = at + 1
        elif character == "(":
            closes_at = text.find(")", at)  # one that is never closed must not swallow the next command
            if "(" in text[at + 1 : closes_at]:
                closes_at = -1
        elif character in "\"'" and (previous in " ,=" or previous == character):  # not that of Bob's
            closes_at = text.find(character, at + 1)
        previous = character
    pieces.append(text[start:].strip())
    return pieces


def unquoted(text: str) -> str:
    """Return the text without quotes round it. Within them, a quote is written twice."""
    quote = text[:1]
    if len(text) > 1 and quote in "\"'" and text[-1] == quote:
        return text[1:-1].replace(quote + quote, quote)
    return text


def matches(header: str, pattern: str) -> bool:
    """Return whether a lower-case header is the long or the short form of a pattern like MEASure:RES?."""
    words = header.split(":")
    forms = pattern.split(":")
    if len(words) != len(forms):
        return False
    for word, form in zip(words, forms):
        stem = form.rstrip("?")
        question_mark = form[len(stem) :]
        short_form = stem.rstrip("abcdefghijklmnopqrstuvwxyz") + question_mark
        if word != short_form.lower() and word != form.lower():
            return False
    return True
