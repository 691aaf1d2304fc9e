"""The web page: markup.py and then script.py, of which a round loads only one.

Both are in pieces of at most 1 KB, since a heap that is in use has no larger ones.
"""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .http import Client
    from .task import Task

_ROUND_PIECES = const(3)  # of the script: all that a slow client keeps in RAM


def add_pieces(part: "Task", client: "Client") -> None:
    """Give a client the next few pieces. The first round only measures the script, for the header."""
    if client.rounds == 1:
        from .markup import PIECES

        client.size += sum(map(len, PIECES))
        client.pieces = PIECES[:]
        return
    from .script import PIECES

    if client.rounds == 0:
        client.size = sum(map(len, PIECES))
        return
    first = (client.rounds - 2) * _ROUND_PIECES
    client.pieces = PIECES[first : first + _ROUND_PIECES]
    client.is_whole = first + _ROUND_PIECES >= len(PIECES)
