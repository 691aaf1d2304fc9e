"""A board's `ssl` module, on this computer's. It verifies just what the runtime would, and no more.

The sources: MicroPython's extmod/modtls_mbedtls.c, and CircuitPython's shared-module/ssl/.
"""

import ssl
import sys

from .esp_idf import TLS_BLOCKS
from .sockets import unless_waiting

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .sockets import Wire
    from .traits import Traits

_NO_MEMORY = 12
_NOT_VERIFIED, _BAD_RECORD = -0x2700, -0x7200


class Module:
    PROTOCOL_TLS_CLIENT, CERT_NONE, CERT_REQUIRED = 0, 0, 2

    def __init__(self, traits: "Traits") -> None:
        if traits.runtime != "micropython":
            self.create_default_context = _CircuitPythonContext
        elif traits.version >= (1, 22):
            self.SSLContext = _MicroPythonContext


class _MicroPythonContext:
    def __init__(self, protocol: int) -> None:
        self.verify_mode = Module.CERT_NONE
        self._authorities: list[bytes] = []

    def load_verify_locations(self, cafile: None = None, cadata: bytes = b"") -> None:
        if cadata[:1] != b"\x30":  # DER only
            raise ValueError("invalid cert")
        self._authorities.append(cadata)

    def wrap_socket(
        self, wire: "Wire", do_handshake_on_connect: bool = True, server_hostname: str = ""
    ) -> "Any":
        assert not do_handshake_on_connect, "a board would wait here"
        verify = self.verify_mode == Module.CERT_REQUIRED
        if wire.network.ram:  # an ESP32's TLS has its buffers outside Python's heap
            blocks = wire.network.ram.take(*TLS_BLOCKS)
            if blocks is None:
                raise OSError(_NO_MEMORY)
            wire.blocks = (wire.blocks or []) + blocks
        if sys.implementation.name != "micropython":
            return _MicroPythonStream(wire, server_hostname, verify, b"".join(self._authorities))
        context: Any = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)  # the real one
        context.verify_mode = self.verify_mode
        for authority in self._authorities:
            context.load_verify_locations(cadata=authority)
        return context.wrap_socket(wire.real, do_handshake_on_connect=False, server_hostname=server_hostname)


class _CircuitPythonContext:
    def __init__(self) -> None:
        self._authority: str | None = None  # then the usual public ones

    def load_verify_locations(self, cafile: None = None, capath: None = None, cadata: str = "") -> None:
        self._authority = cadata

    def wrap_socket(self, wire: "Wire", *, server_hostname: str) -> "Any":
        return _CircuitPythonStream(wire, server_hostname, self._authority != "", self._authority)


class _Stream:
    """The handshake is done by reading and writing."""

    def __init__(self, wire: "Wire", host: str, verify: bool, authority: "str | bytes | None") -> None:
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        if not verify:
            context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
        elif authority is None:
            context.load_default_certs()
        elif authority:
            try:
                context.load_verify_locations(cadata=authority)
            except (ssl.SSLError, TypeError):
                raise ValueError("invalid cert") from None
        self._wire, self._in, self._out, self._unsent = wire, ssl.MemoryBIO(), ssl.MemoryBIO(), b""
        self._tls = context.wrap_bio(self._in, self._out, server_hostname=host)
        self.close = wire.close

    def put(self, data: bytes) -> int:
        self._flush()
        return int(self._step(self._tls.write, data))

    def get(self, into: bytearray) -> int:
        return int(self._step(self._tls.read, len(into), into))

    def _step(self, action: "Callable[..., Any]", *arguments: "Any") -> "Any":
        while True:
            try:
                result = action(*arguments)
                unless_waiting(lambda _: self._flush(), None)
                return result
            except ssl.SSLWantReadError:
                self._flush()
                piece = bytearray(2048)
                count = self._wire.get(piece)
                self._in.write(piece[:count]) if count else self._in.write_eof()
            except ssl.SSLCertVerificationError as error:
                if self._wire.traits.runtime == "micropython":
                    raise ValueError(error.verify_message) from None
                raise OSError(_NOT_VERIFIED) from None
            except ssl.SSLError:
                raise OSError(_BAD_RECORD) from None

    def _flush(self) -> int:
        self._unsent += self._out.read()
        while self._unsent:
            self._unsent = self._unsent[self._wire.put(self._unsent) :]
        return 0


class _MicroPythonStream(_Stream):
    def write(self, data: bytes) -> "int | None":
        return unless_waiting(self.put, data)

    def readinto(self, into: bytearray) -> "int | None":
        return unless_waiting(self.get, into)


class _CircuitPythonStream(_Stream):
    send, recv_into = _Stream.put, _Stream.get
