from typing import Protocol

class Time(Protocol):
    def now_us(self) -> int: ...

class SpendableTime(Time, Protocol):
    def spend_us(self, microseconds: int) -> None: ...

class I2CDevice(Protocol):
    def write(self, data: bytes) -> None: ...
