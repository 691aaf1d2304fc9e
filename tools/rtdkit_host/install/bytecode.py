"""Bytecode for both runtimes, from MicroPython's compiler.

CircuitPython's files differ from MicroPython's only in their first byte, and in the code for `async` and
`await`. Adafruit does not promise that, so only the versions whose sources were compared get bytecode.
"""

import ast
import subprocess
import tempfile
from pathlib import Path

from ..errors import Failure

CIRCUITPYTHON_KNOWN = ((9, 0), (10, 2))  # the first and the last version
_FORMAT = 6

# Goes at the top of code.py. The drive outlasts an update of CircuitPython, and `build` sees no board.
VERSION_CHECK = """\
import sys

if not {0} <= sys.implementation.version[:2] <= {1}:
    raise SystemError("this rtdkit is compiled for CircuitPython {0[0]}.{0[1]} to {1[0]}.{1[1]}; "
                      "run `rtdkit flash` again, or `rtdkit build` with --source")
""".format(*CIRCUITPYTHON_KNOWN)


def suits_circuitpython(version: str) -> bool:
    """Return whether a version such as "10.2.1" is known to run our bytecode as it should."""
    first, last = CIRCUITPYTHON_KNOWN
    return first <= tuple(map(int, version.split(".")[:2])) <= last


def can_compile(source: str, runtime: str) -> bool:
    is_async = any(isinstance(node, ast.AsyncFunctionDef) for node in ast.walk(ast.parse(source)))
    return runtime == "micropython" or not is_async


def compiled(name: str, source: str, runtime: str = "micropython") -> bytes:
    """Return a module's bytecode. To save RAM, its tracebacks name only functions, and no file or line."""
    import mpy_cross

    with tempfile.TemporaryDirectory(prefix="rtdkit-") as folder:
        Path(folder, "in.py").write_bytes(source.encode())
        process = mpy_cross.run("-O3", "-s", "", "-o", "out.mpy", "in.py", cwd=folder, stderr=subprocess.PIPE)
        complaint = process.communicate()[1].decode(errors="replace")
        if process.returncode:
            raise Failure(f"mpy-cross cannot compile {name}: {complaint}; fix it or install rtdkit again")
        code = Path(folder, "out.mpy").read_bytes()
    if runtime == "micropython":
        return code
    if code[1] != _FORMAT:
        raise Failure("this mpy-cross writes what CircuitPython cannot load; add --source, or install 1.28")
    return b"C" + code[1:]
