"""Warn of what a script or a notebook has changed in a module, which no worker will see."""

import ast
import reprlib
from abc import ABCMeta
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from bench.plan.tasks import Code


def changed_in_session(code: Code, imported: Mapping[str, Any]) -> Iterator[str]:
    """Name each constant and function of the user's modules that is not what its file says."""
    for name in sorted(code.files.keys() & imported.keys()):
        module = imported[name]
        try:
            file = Path(module.__file__)
            tree = ast.parse(file.read_bytes())
        except (AttributeError, OSError, SyntaxError, TypeError, ValueError):
            continue
        for difference in _differences(tree, module, name, _assigned_later(tree)):
            yield (
                f"{difference} in {file.name}. The study follows the file, since workers import "
                "it afresh; pass the value as an argument."
            )


def _assigned_later(tree: ast.Module) -> set[str]:
    """Find the names whose values the module's own code may change."""
    names: set[str] = set()
    for node in ast.walk(tree):
        match node:
            case ast.Global():
                names.update(node.names)
            case ast.Attribute(ctx=ast.Store(), value=ast.Name(id=owner)) if owner != "self":
                names.add(node.attr)
            case ast.Subscript(ctx=ast.Store(), value=ast.Name(id=name)):
                names.add(name)
    return names


def _differences(
    scope: ast.Module | ast.ClassDef, owner: Any, path: str, variable: set[str]
) -> Iterator[str]:
    """Compare a module or a class with the literals and the functions that its source defines."""
    definitions = {_defined_name(statement): statement for statement in scope.body}
    # A name that other statements of this scope mention may be changed by them.
    mentions = Counter(name for statement in scope.body for name in _mentioned(statement))
    for name, statement in definitions.items():
        if name not in vars(owner) or name in variable or mentions[name] > 1:
            continue
        value = vars(owner)[name]
        if isinstance(statement, ast.Assign | ast.AnnAssign):
            yield from _changed_literal(statement.value, value, f"{path}.{name}")
        elif isinstance(statement, ast.FunctionDef | ast.ClassDef):
            if statement.decorator_list or isinstance(value, classmethod | staticmethod):
                continue
            if getattr(value, "__name__", None) != name:
                yield f"{path}.{name} has been replaced in this session, but not"
            # A metaclass, as an enumeration's is, may turn the literals into other things.
            elif isinstance(statement, ast.ClassDef) and type(value) in (type, ABCMeta):
                yield from _differences(statement, value, f"{path}.{name}", variable)


def _changed_literal(source: ast.expr | None, value: Any, name: str) -> Iterator[str]:
    try:
        written = ast.literal_eval(source or "")
    except (SyntaxError, TypeError, ValueError):
        return
    # An empty container is there to be filled, as a cache is.
    if written not in ([], {}) and repr(value) != repr(written):
        yield f"{name} is {reprlib.repr(value)} in this session, but {reprlib.repr(written)}"


def _defined_name(statement: ast.stmt) -> str:
    match statement:
        case ast.Assign(targets=[ast.Name(id=name)]) | ast.AnnAssign(target=ast.Name(id=name)):
            return name
        case ast.FunctionDef() | ast.ClassDef():
            return statement.name
    return ""


def _mentioned(statement: ast.stmt) -> set[str]:
    """List the names that a statement binds, or whose methods it calls as it runs."""
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return {statement.name}
    if isinstance(statement, ast.If) and "__main__" in ast.unparse(statement.test):
        return set()
    names = set()
    for node in ast.walk(statement):
        match node:
            case ast.Name(ctx=ast.Store()):
                names.add(node.id)
            case ast.alias():
                names.add(node.asname or node.name)
            case ast.Call(func=ast.Attribute(value=ast.Name(id=name))):
                names.add(name)
    return names
