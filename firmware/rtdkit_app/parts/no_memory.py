"""Stands in the place of a part that found no room at the start, and says so."""

from ..errors import CONFLICT, Refusal
from .part import Part


class NoMemory(Part):
    def __init__(self, kind: str) -> None:
        self.kind = kind
        self.unannounced = True

    def poll(self) -> bool:
        return self.unannounced

    def work(self) -> None:
        self.unannounced = False
        text = f"no memory for {self.kind}; turn off a part or a channel, save and restart"
        raise Refusal(CONFLICT, text)

    def state(self) -> str:
        return self.kind + "=no-memory"
