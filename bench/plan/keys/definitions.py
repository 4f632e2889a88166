"""Split a module's source into definitions, each with its hash and the names that it uses."""

import ast
import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.util import resolve_name

from bench.compose.modules import OWN_PACKAGES

# The name under which all else that a module does at its import counts as one definition.
ON_IMPORT = "<module>"
# Among the names that a definition uses: it may reach code without naming it.
DYNAMIC = "<dynamic>"
DYNAMIC_NAMES = {"__import__", "eval", "exec", "globals"}
DYNAMIC_WORDS = {"__globals__", "__init_subclass__", "__subclasses__", "metaclass"}
DYNAMIC_MODULES = (
    "hydra.utils",
    "importlib",
    "inspect",
    "pkgutil",
    "pydoc",
    "runpy",
    "sys.modules",
)
# Any other decorator may register a function, which then has an effect though nobody names it.
PLAIN_DECORATORS = {
    *("cache", "contextmanager", "dataclass", "jit", "lru_cache", "njit", "runtime_checkable"),
    *("metric", "packaged"),
}
MESSAGES = ("warn", "Warning", "Error")
Definitions = dict[str, tuple[str, list[str]]]
Aliases = dict[str, set[str]]


def content_hash(source: bytes) -> str:
    return hashlib.sha256(source).hexdigest()[:32]


@cache
def definitions(source: bytes, module: str, package: str) -> Definitions:
    """Hash each of a module's functions, classes, constants and imports, and list what it uses."""
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):  # a compiled extension, say
        return {ON_IMPORT: (content_hash(source), [])}
    is_ours = module.partition(".")[0] in OWN_PACKAGES
    aliases: Aliases = defaultdict(set)
    nodes = list(ast.walk(tree))
    for node in nodes:
        for alias, target, _ in _imports(node, package):
            aliases[alias].add(target)
    names = [_defined_name(statement, is_ours) for statement in tree.body]
    # The meaning of a name that is bound twice depends on the order of the statements.
    times = Counter(names)
    statements_of: dict[str, list[ast.stmt]] = defaultdict(list)
    for name, statement in zip(names, tree.body, strict=True):
        if name:
            statements_of[name if times[name] == 1 else ON_IMPORT].append(statement)
    for name in statements_of:
        aliases[name].add(f"{module}.{name}")
    used = {node.id for node in nodes if isinstance(node, ast.Name)}
    for node in nodes:
        _strip(node, aliases, is_ours)

    found = {alias: (repr(sorted(targets)), sorted(targets)) for alias, targets in aliases.items()}
    for name, statements in statements_of.items():
        inner = [node for statement in statements for node in ast.walk(statement)]
        links = sorted(set(_links(inner, aliases, package, is_ours)))
        code = repr([list(map(ast.dump, statements)), [link for link in links if link[0]]])
        found[name] = content_hash(code.encode()), [target for _, target in links]
    # Importing one of our own modules changes nothing but its names.
    effects: list[str] = []
    if not is_ours:
        for statement in tree.body:
            effects += _effects(statement, package, used)
    code, uses = found.get(ON_IMPORT, ("", []))
    return found | {ON_IMPORT: (code, [*uses, *effects])}


def _defined_name(statement: ast.stmt, is_ours: bool) -> str | None:
    """Name what a statement defines: ON_IMPORT if it may do more, and None if it does nothing."""
    match statement:
        case ast.Import() | ast.ImportFrom() | ast.Expr(value=ast.Constant()):
            return None
        case ast.If(orelse=[]) if ast.unparse(statement.test) == "__name__ == '__main__'":
            return None
        case ast.FunctionDef() | ast.ClassDef() if _has_plain_decorators(statement):
            return statement.name
        case ast.Assign(targets=[ast.Name(id=name)]) | ast.AnnAssign(target=ast.Name(id=name)):
            parts = ast.walk(statement.value or statement)
            if is_ours or not any(isinstance(part, ast.Name | ast.NamedExpr) for part in parts):
                return name
    return ON_IMPORT


def _has_plain_decorators(node: ast.FunctionDef | ast.ClassDef) -> bool:
    return all(_last_name(decorator) in PLAIN_DECORATORS for decorator in node.decorator_list)


def _last_name(node: ast.AST) -> str:
    node = node.func if isinstance(node, ast.Call) else node
    return getattr(node, "id", None) or getattr(node, "attr", "")


def _strip(node: ast.AST, aliases: Aliases, is_ours: bool) -> None:
    """Remove docstrings, annotations, a metric's title, and the wording of our own messages."""
    body = getattr(node, "body", None)
    if isinstance(body, list):
        body[:] = [statement for statement in body if not _is_docstring(statement)]
    if isinstance(node, ast.FunctionDef) and _has_plain_decorators(node):
        node.returns = None
        for argument in (*node.args.posonlyargs, *node.args.args, *node.args.kwonlyargs):
            argument.annotation = None
        node.decorator_list = [d for d in node.decorator_list if not _is_metric(d, aliases)]
    if is_ours and isinstance(node, ast.Call) and _last_name(node).endswith(MESSAGES):
        node.args = [a for a in node.args if not isinstance(a, ast.Constant | ast.JoinedStr)]


def _is_docstring(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)


def _is_metric(decorator: ast.expr, aliases: Aliases) -> bool:
    links = _resolved(getattr(decorator, "func", decorator), aliases)
    return any(target in ("bench.metric", "selbench.metric") for _, target in links)


def _links(
    nodes: list[ast.AST], aliases: Aliases, package: str, is_ours: bool
) -> Iterator[tuple[str, str]]:
    """Pair each name in some code with the dotted name that it stands for."""
    inner_parts = {id(node.value) for node in nodes if isinstance(node, ast.Attribute)}
    for node in nodes:
        links = [] if id(node) in inner_parts else list(_resolved(node, aliases))
        yield from links
        if not is_ours:
            yield from (("", effect) for effect in _effects(node, package))
            words = {getattr(node, field, None) for field in ("attr", "name", "arg")}
            is_dynamic = words & DYNAMIC_WORDS or getattr(node, "id", None) in DYNAMIC_NAMES
            if is_dynamic or any(target.startswith(DYNAMIC_MODULES) for _, target in links):
                yield "", DYNAMIC
        match node:
            case ast.Call(args=[ast.Constant(value=str(module)), *_]):
                if _last_name(node) in ("import_module", "__import__"):
                    yield "", module


def _resolved(node: ast.AST, aliases: Aliases) -> Iterator[tuple[str, str]]:
    attributes: list[str] = []
    while isinstance(node, ast.Attribute):
        attributes.insert(0, node.attr)
        node = node.value
    if isinstance(node, ast.Name):
        for target in aliases.get(node.id, ()):
            yield node.id, ".".join([target, *attributes])


def _effects(node: ast.AST, package: str, used: set[str] | None = None) -> Iterator[str]:
    """List what an import statement runs. A module that is never used is there for its effect."""
    for alias, _, imported in _imports(node, package):
        is_unused = isinstance(node, ast.Import) and used is not None and alias not in used
        yield imported if alias == "*" or is_unused else f"{imported}.{ON_IMPORT}"


def _imports(node: ast.AST, package: str) -> Iterator[tuple[str, str, str]]:
    """For each name of an import statement: the name, what it stands for, and what is imported."""
    if isinstance(node, ast.Import):
        for each in node.names:
            if each.asname:
                yield each.asname, each.name, each.name
            else:
                root = each.name.partition(".")[0]
                yield root, root, each.name
    elif isinstance(node, ast.ImportFrom):
        with suppress(ImportError):
            module = resolve_name("." * node.level + (node.module or ""), package)
            for each in node.names:
                target = module if each.name == "*" else f"{module}.{each.name}"
                yield each.asname or each.name, target, target
