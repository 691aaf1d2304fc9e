"""Standard input and output as the console. Never goes on a board."""

import os
import queue
import select
import threading
import time


class CPythonSerial:
    flowing = False

    def __init__(self) -> None:
        self.newline = "\r\n" if os.isatty(1) else "\n"
        self._received: queue.Queue[int] = queue.Queue(4096)
        threading.Thread(target=self._listen, daemon=True).start()  # Windows cannot poll standard input

    def _listen(self) -> None:
        """Move standard input to the queue, until it ends."""
        while True:
            try:
                data = os.read(0, 256)
            except BlockingIOError:
                select.select([0], [], [])
                continue
            except OSError:
                data = b""
            if not data:
                return  # the readings go on without input
            for byte in data:
                self._received.put(byte)

    def read(self) -> int:
        if self._received.empty():
            return -1
        return self._received.get()

    def wait(self, ms: int) -> None:
        time.sleep(min(ms, 20) / 1000)

    def write(self, data: bytes) -> int:
        try:
            return os.write(1, data)
        except BlockingIOError:
            return 0
        except OSError:
            raise SystemExit from None  # the reader of a pipe has left
