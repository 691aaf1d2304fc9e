"""Shortens the names that no other module can see.

A board keeps every distinct name in RAM for good, at about 20 bytes each. Once each module draws its
private names and each function its variables from the same few letters, half of them are gone.
"""

import ast
import builtins
import itertools
import string
import symtable
from collections import Counter
from collections.abc import Iterator

_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
# No user's program calls into these, so the names of their parameters may go too.
_INTERNAL = ("rtdkit_app/", "rtdkit/port/", "rtdkit/cycle.py", "rtdkit/exact.py", "rtdkit/max31865.py")


def shrink(sources: dict[str, str]) -> dict[str, str]:
    """Return the stripped modules of a program, with constants written out and short private names."""
    trees = {path: ast.parse(source) for path, source in sources.items()}
    words = {path: _words(tree) for path, tree in trees.items()}
    keywords = {
        node.arg for tree in trees.values() for node in ast.walk(tree) if isinstance(node, ast.keyword)
    }
    shared = _shared_constants(trees)
    result = {}
    for path, tree in trees.items():
        elsewhere = set().union(*(found for other, found in words.items() if other != path))
        _write_out_constants(tree, shared)
        _shorten_private_names(tree, elsewhere)
        outer = {
            *symtable.symtable(ast.unparse(tree), path, "exec").get_identifiers(),
            *dir(builtins),
            "self",
        }
        for function in _outermost_functions(tree):
            name = getattr(function, "name", "_")
            public = (name[0] != "_" or name[:2] == "__") and not path.startswith(_INTERNAL)
            _shorten_variables(function, public, keywords, outer)
        result[path] = ast.unparse(tree) + "\n"
    return result


def _mentions(tree: ast.AST) -> Iterator[tuple[ast.AST, str]]:
    """Yield each node that holds a name, with the field that it is in."""
    for node in ast.walk(tree):
        for field in ("id", "attr", "name", "arg", "asname"):
            if isinstance(getattr(node, field, None), str):
                yield node, field


def _words(tree: ast.AST) -> set[str]:
    """Return the names by which this module could reach into another."""
    words = {
        getattr(node, field) for node, field in _mentions(tree) if not isinstance(node, ast.Name | ast.arg)
    }
    return words | {
        node.value
        for node in ast.walk(tree)
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    }


def _short_names(prefix: str, taken: set[str]) -> Iterator[str]:
    pairs = (one + other for one in "qz" for other in string.ascii_letters)
    return (
        prefix + each for each in itertools.chain(string.ascii_letters, pairs) if prefix + each not in taken
    )


def _shared_constants(trees: dict[str, ast.Module]) -> dict[str, ast.expr]:
    """Return the constants of internal modules that others only ever import by name."""
    nodes = [node for tree in trees.values() for node in ast.walk(tree)]
    attributes = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    stores = Counter(
        node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
    )
    found = (
        _constant(each) for path, tree in trees.items() if path.startswith(_INTERNAL) for each in tree.body
    )
    return {
        name: value
        for name, value in filter(None, found)
        if name[0] != "_" and stores[name] == 1 and name not in attributes
    }


def _constant(statement: ast.stmt) -> tuple[str, ast.expr] | None:
    match statement:
        case ast.Assign([ast.Name(name)], ast.Call(ast.Name("const"), [value])):
            return name, value
    return None


def _write_out_constants(tree: ast.Module, shared: dict[str, ast.expr]) -> None:
    """Replace `NAME = const(...)` by its value. A board would keep even a private one's name."""
    values = dict(shared)

    class Writer(ast.NodeTransformer):
        def visit_Name(self, node: ast.Name) -> ast.expr:
            return values.get(node.id, node) if isinstance(node.ctx, ast.Load) else node

        def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.stmt:
            node.names = [alias for alias in node.names if alias.name not in shared]
            return node if node.names else ast.Pass()

    statements, tree.body = tree.body, []
    for statement in map(Writer().visit, statements):
        constant = _constant(statement)
        if constant and (constant[0][0] == "_" or constant[0] in shared):
            values[constant[0]] = constant[1]
        else:
            tree.body.append(statement)
    if "const" not in {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}:
        tree.body = [each for each in tree.body if ast.unparse(each) != "from micropython import const"]


def _shorten_private_names(tree: ast.Module, elsewhere: set[str]) -> None:
    # A subclass keeps its attributes' names, or they could meet the short ones of its base.
    subclasses = any(isinstance(node, ast.ClassDef) and node.bases for node in ast.walk(tree))
    fixed = elsewhere | (
        {node.attr for node in ast.walk(tree) if isinstance(node, ast.Attribute)} if subclasses else set()
    )
    fixed |= {
        node.value
        for node in ast.walk(tree)
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    }
    mentions = [(node, field, getattr(node, field)) for node, field in _mentions(tree)]
    fresh = _short_names("_", {name for _, _, name in mentions} | elsewhere)
    short: dict[str, str] = {}
    for node, field, name in mentions:
        if name[0] == "_" and name[:2] != "__" and name not in fixed:
            setattr(node, field, short.get(name) or short.setdefault(name, next(fresh)))


def _outermost_functions(tree: ast.AST) -> Iterator[ast.AST]:
    for node in ast.iter_child_nodes(tree):
        yield from [node] if isinstance(node, (*_FUNCTIONS, ast.Lambda)) else _outermost_functions(node)


def _shorten_variables(function: ast.AST, public: bool, keywords: set[str | None], outer: set[str]) -> None:
    """Rename a function's variables, and its parameters unless a caller may know them by name."""
    nodes = list(ast.walk(function))
    parameters = {node.arg for node in nodes if isinstance(node, ast.arg)}
    own = {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    own = own - parameters if public else (own | parameters) - (parameters & keywords)
    own -= {getattr(node, field) for node, field in _mentions(function) if field in ("name", "asname")}
    own -= outer  # the same name may mean a global in another part of the function
    named = [
        (node, "id" if isinstance(node, ast.Name) else "arg")
        for node in nodes
        if isinstance(node, ast.Name | ast.arg)
    ]
    fresh = _short_names("", {getattr(node, field) for node, field in named})
    short = {each: next(fresh) for each in sorted(own)}
    for node, field in named:
        setattr(node, field, short.get(getattr(node, field), getattr(node, field)))
