"""Describe the objects in a study that was written in Python, as a notebook's are.

What can be rebuilt from its arguments becomes a config. Anything else is pickled into a small
module that is named after its content, so that keys, workers and clusters treat it as any other.
"""

import base64
import dis
import hashlib
import inspect
import io
import pickle
import re
import sys
import tempfile
import zlib
from functools import cache
from importlib import invalidate_caches
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from bench.compose.modules import use_modules_of
from bench.errors import UsageError, first_line

PREFIX = "notebook_"
LARGEST = 20_000_000
MODULE = """{imports}
import base64, pickle, zlib

{definition}
"""
RESTORE = "pickle.loads(zlib.decompress(base64.b64decode({text!r})))"
# A method gets a fresh copy for each fit, and is seeded like any other if it has no seed.
FACTORY = """def {name}({parameters}):
    {doc!r}
    thing = {restore}
{seeding}    return thing"""


def arguments_of(thing: Any) -> dict[str, Any] | None:
    """Find the arguments from which an object's class builds its equal, if it keeps them."""
    try:
        if hasattr(thing, "get_params") and hasattr(thing, "__sklearn_clone__"):
            thing = thing.__sklearn_clone__()  # without what a fit has left
        parameters = inspect.signature(type(thing)).parameters.values()
        values = {each: getattr(thing, each.name) for each in parameters}
        arguments = {each.name: item for each, item in values.items() if item is not each.default}
        is_equal = _is_equal(type(thing)(**arguments), thing)
    except Exception:
        return None
    return arguments if is_equal else None


def _is_equal(first: Any, second: Any) -> bool:
    if first is second or type(first) is not type(second):
        return first is second
    if isinstance(first, dict):
        return list(first) == list(second) and _is_equal([*first.values()], [*second.values()])
    if isinstance(first, list | tuple):
        return len(first) == len(second) and all(map(_is_equal, first, second))
    if _is_pickled_as_attributes(first):
        return _is_equal(vars(first), vars(second))
    return _dumps(first)[0] == _dumps(second)[0]


def _is_pickled_as_attributes(thing: Any) -> bool:
    attributes = getattr(thing, "__dict__", None)
    return isinstance(attributes, dict) and thing.__reduce_ex__(2)[2:3] == (attributes,)


def export(thing: Any, modules: dict[str, str], where: str, as_factory: bool = False) -> str:
    """Add a module that holds an object, or a function that gives it, and return the name."""
    try:
        content, imports = _dumps(thing)
    except Exception as error:
        raise UsageError(f"{where} cannot be sent to workers: {first_line(error)}") from None
    if len(content) > LARGEST:
        raise UsageError(
            f"{where} holds {len(content) / 1e6:.0f} MB, and the limit is {LARGEST / 1e6:.0f} MB; "
            "save its data in a file, and pass the path as an argument"
        )
    own_name = getattr(thing, "__name__", type(thing).__name__)
    name = re.sub(r"\W", "", own_name).replace("lambda", "f")
    restore = RESTORE.format(text=base64.b64encode(zlib.compress(content)).decode())
    definition = f"{name} = {restore}"
    if as_factory:
        is_unseeded = getattr(thing, "random_state", 0) is None
        definition = FACTORY.format(
            name=name,
            parameters="random_state=None" if is_unseeded else "",
            doc=type(thing).__doc__ or "",
            restore=restore,
            seeding="    thing.random_state = random_state\n" if is_unseeded else "",
        )
    # The imports never run. They bring what the pickle names into the key.
    names = "".join(f"    import {module} as _{k}; _{k}\n" for k, module in enumerate(imports))
    source = MODULE.format(imports=f"if False:\n{names}" if names else "", definition=definition)
    module = _module_name(source)
    modules[module] = source
    return f"{module}.{name}"


def _module_name(source: str) -> str:
    return PREFIX + hashlib.sha256(source.encode()).hexdigest()[:12]


def install(modules: dict[str, str]) -> None:
    """Make a study's `objects` importable here, and in the workers that start from now on."""
    for module, source in modules.items():
        if module != _module_name(source):
            raise UsageError(f"objects.{module} was written by bench.run, and cannot be edited")
        file = objects_folder() / f"{module}.py"
        if not file.exists():
            file.write_text(source, encoding="utf-8")
        use_modules_of(objects_folder())
        invalidate_caches()


def objects_folder() -> Path:
    return Path(_scratch().name)


@cache
def _scratch() -> tempfile.TemporaryDirectory:
    return tempfile.TemporaryDirectory(prefix="selbench-")


def _dumps(thing: Any) -> tuple[bytes, list[str]]:
    """Pickle an object with the notebook's code that it uses, and list the modules it needs."""
    import cloudpickle

    imports: set[str] = set()

    class Pickler(cloudpickle.Pickler):
        def reducer_override(self, part: Any) -> Any:
            if isinstance(part, CodeType):
                found = dis.get_instructions(part)
                imports.update(each.argval for each in found if each.opname == "IMPORT_NAME")
                # Running a notebook's cell again gives its code another file name.
                moved = part.replace(co_filename="<notebook>", co_firstlineno=1)
                return self.dispatch_table[CodeType](moved)
            if isinstance(part, ModuleType):
                imports.add(part.__name__)
            reduced = super().reducer_override(part)
            if isinstance(part, type | FunctionType) and reduced is NotImplemented:
                imports.add(part.__module__)
            elif isinstance(part, type) and reduced[0].__name__ == "_make_skeleton_class":
                # With its tracking id, loading it here would overwrite the notebook's own class.
                reduced = reduced[0], (*reduced[1][:4], None, *reduced[1][5:]), *reduced[2:]
                reduced[2][0].pop("__slotnames__", None)  # pickling an instance adds it
            elif not isinstance(part, type | FunctionType) and hasattr(part, "__wrapped__"):
                imports.add(getattr(part, "__module__", None) or "")
            return reduced

    buffer = io.BytesIO()
    pickler = Pickler(buffer, protocol=pickle.HIGHEST_PROTOCOL)
    pickler.dump(thing)
    ignored = {"", "__main__", "bench", "cloudpickle", "selbench", *sys.stdlib_module_names}
    return buffer.getvalue(), sorted(m for m in imports if m.partition(".")[0] not in ignored)
