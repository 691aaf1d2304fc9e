"""CircuitPython's console, read and written without waiting."""

import sys

import supervisor


class CircuitPythonSerial:
    def __init__(self) -> None:
        self.newline = "\n"  # sys.stdout adds the CR
        self._byte = bytearray(1)
        self._usb = None
        if hasattr(supervisor, "status_bar"):
            supervisor.status_bar.console = False  # its escape codes would land amid our lines
            print()  # and those that it has sent would spoil the first
        try:
            import usb_cdc
        except ImportError:
            return  # the ESP32 and the C3, whose consoles never wait long
        if usb_cdc.console:
            self._usb = usb_cdc.console
            self._usb.write_timeout = 0  # print would wait for ever on a host that has stopped reading
            self.newline = "\r\n"

    def read(self) -> int:
        if not supervisor.runtime.serial_bytes_available:
            return -1
        sys.stdin.readinto(self._byte)  # type: ignore[union-attr]  # read would wait to complete UTF-8
        return self._byte[0]

    def write(self, data: bytes) -> int:
        if self._usb:
            return self._usb.write(data) or 0
        sys.stdout.write(data.decode())
        return len(data)
