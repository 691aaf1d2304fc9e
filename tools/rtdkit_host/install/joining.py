"""Puts modules together that stay in RAM together, since every module costs a board 450 bytes of its own.

Nothing is renamed. The imports are pointed at the new module, and each module that has gone into it leaves a
stub, so that a program can still import it.
"""

import ast
import builtins
from collections.abc import Iterator, Mapping
from importlib.util import resolve_name

from ..errors import Failure

# The module that is made, and the one whose top-level imports say what goes into it.
CORES = {"rtdkit.core": "rtdkit/__init__.py", "rtdkit_app.core": "rtdkit_app/start.py"}
# The modules that stay for as long as a port, a part or the console is in use. Each group goes into the last
# one, after the others in this order. A group whose last module serves another runtime is left alone.
_GROUPS = (
    ("port.heap", "port.micropython_platform"),
    ("port.heap", "port.circuitpython_platform"),
    ("port.uart", "port.micropython_esp32"),
    ("parts.log.encoding", "parts.log.track", "parts.log.log"),
    ("parts.network.task", "parts.network.wifi"),
    ("parts.network.session", "parts.network.mqtt"),
    ("console.session", "console.interpreter"),
)
_BUSES = ("rtdkit.port.machine_bus", "rtdkit.port.busio_bus")  # a runtime has one, and every chip needs it


def joined(sources: Mapping[str, str]) -> dict[str, str]:
    """Return stripped sources, by their path under lib, with the resident ones joined."""
    paths = {module_name(path): path for path in sources}
    trees = {module_name(path): _parsed(path, source) for path, source in sources.items()}
    members = _members(trees)
    homes = {member: core for core in members for member in members[core]}
    results = {}
    for core in members:
        _check_names({member: trees[member] for member in members[core]})
        body: list[ast.stmt] = []
        for node in (node for member in members[core] for node in trees[member].body):
            if isinstance(node, ast.ImportFrom) and homes.get(_imported_module(node, trees)) == core:
                body += [
                    ast.parse(f"{each.asname} = {each.name}").body[0] for each in node.names if each.asname
                ]
            else:
                body.append(node)
        trees[core] = ast.Module(body, [])
        paths[core] = core.replace(".", "/") + ".py"
    for name, tree in trees.items():
        if name in homes and name not in members:
            results[paths[name]] = _stub(tree, homes[name])
        else:
            results[paths[name]] = _redirected(tree, homes, trees)
    return results


def stubs(sources: Mapping[str, str]) -> list[str]:
    """Return the paths of the modules of which joining leaves only a stub."""
    members = _members({module_name(path): _parsed(path, source) for path, source in sources.items()})
    gone = {member for group in members.values() for member in group if member not in members}
    return [path for path in sources if module_name(path) in gone]


def _members(trees: Mapping[str, ast.Module]) -> dict[str, list[str]]:
    """Return the modules that go into each joined one, in their order."""
    members = {core: list(_reached(module_name(root), trees, set())) for core, root in CORES.items()}
    members["rtdkit.core"] += [bus for bus in _BUSES if bus in trees]
    for group in _GROUPS:
        names = ["rtdkit_app." + name for name in group]
        is_taken = any(names[0] in others for others in members.values())
        if names[-1] in trees and not is_taken:
            members[names[-1]] = names
    return members


def module_name(path: str) -> str:
    return path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def _parsed(path: str, source: str) -> ast.Module:
    """Return a module's tree, with its relative imports made absolute."""
    package = path.rpartition("/")[0].replace("/", ".")
    tree = ast.parse(source)
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.level:
            node.module = resolve_name("." * node.level + (node.module or ""), package)
            node.level = 0
    return tree


def _imported_module(node: ast.AST, trees: Mapping[str, ast.Module]) -> str:
    """Return the module that a statement takes names from, or "". `from package import module` has none."""
    if not isinstance(node, ast.ImportFrom) or any(
        f"{node.module}.{each.name}" in trees for each in node.names
    ):
        return ""
    return node.module or ""


def _reached(name: str, trees: Mapping[str, ast.Module], seen: set[str]) -> Iterator[str]:
    """Yield the modules of its own package that a module imports at top level, each after its own imports."""
    package = name.partition(".")[0]
    for node in trees[name].body:
        imported = _imported_module(node, trees)
        if imported.startswith(package + ".") and imported not in seen:
            seen.add(imported)
            yield from _reached(imported, trees, seen)
            yield imported


def _defined(tree: ast.Module) -> Iterator[str]:
    """Yield the names that a module gives a meaning itself."""
    for node in tree.body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        else:
            names = (each for each in ast.walk(node) if isinstance(each, ast.Name))
            yield from (each.id for each in names if isinstance(each.ctx, ast.Store))


def _check_names(members: Mapping[str, ast.Module]) -> None:
    """Refuse modules in which one top-level name has two meanings."""
    owners = dict.fromkeys(dir(builtins), "builtins")
    for module, tree in members.items():
        meanings = [(name, module) for name in _defined(tree)]
        for node in tree.body:
            if isinstance(node, ast.Import | ast.ImportFrom):
                source = getattr(node, "module", None) or "the runtime"
                aliases = [each for each in node.names if each.asname or source not in members]
                meanings += [(each.asname or each.name, f"{source}.{each.name}") for each in aliases]
        for name, owner in meanings:
            if owners.setdefault(name, owner) != owner:
                raise Failure(
                    f"the resident code has {name} from both {owners[name]} and {owner}; rename one"
                )


def _stub(tree: ast.Module, core: str) -> str:
    public = sorted({name for name in _defined(tree) if not name.startswith("_")})
    for node in tree.body:  # a package may offer what its modules define
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("rtdkit"):
            public += [each.asname or each.name for each in node.names]
    return f"from {core} import {', '.join(public)}\n" if public else ""


def _redirected(tree: ast.Module, homes: Mapping[str, str], trees: Mapping[str, ast.Module]) -> str:
    """Return the source, with each import from a joined module taken from its new home."""
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            node.module = homes.get(_imported_module(node, trees), node.module)
    return ast.unparse(tree) + "\n"
