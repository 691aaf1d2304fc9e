"""Source for CircuitPython, with short names from python-minifier.

A board keeps every distinct name in RAM for good, and after 1270 of them needs 9 KB more in one piece.
"""

import ast

import python_minifier

from .strip import strip


def minified(name: str, source: str) -> str:
    """Return the source of the module at this path under lib."""
    tree = ast.parse(strip(source))
    public = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef) and _is_internal(name, node.name):
            _make_positional(node.args)
        words = (getattr(node, field, None) for field in ("id", "name", "asname"))
        public |= {
            word.partition(".")[0] for word in words if isinstance(word, str) and not _is_private(word)
        }
    return python_minifier.minify(
        ast.unparse(tree),
        # Neither True nor False: private globals then get short names that still begin with an underscore.
        # A board puts a constant's value wherever its name stands, so it must not be a variable's too.
        rename_globals=None,  # type: ignore[arg-type]
        preserve_globals=sorted(public),
        hoist_literals=False,  # they would take more RAM and stack than they save
        constant_folding=False,
    )


def _is_private(word: str) -> bool:
    return word.startswith("_") and not word.startswith("__")


def _is_internal(module: str, function: str) -> bool:
    return _is_private(function) or module.startswith(("rtdkit_app/", "rtdkit/chip/", "rtdkit/port/"))


def _make_positional(arguments: ast.arguments) -> None:
    """Tell the minifier that it may rename the required parameters. We never pass those by name."""
    required = len(arguments.args) - len(arguments.defaults)
    arguments.posonlyargs, arguments.args = arguments.args[:required], arguments.args[required:]
