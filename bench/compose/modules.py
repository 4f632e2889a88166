"""The user's own modules, beside a study."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import invalidate_caches
from importlib.util import find_spec
from pathlib import Path

from bench.errors import UsageError

OWN_PACKAGES = ("bench", "dgps", "methods")


def refuse_collisions(folder: Path | None = None) -> None:
    """No module in the folder, or ahead of ours on the path, has the name of one of ours."""
    for name in OWN_PACKAGES:
        files = [folder / f"{name}.py", folder / name / "__init__.py"] if folder else []
        if (spec := find_spec(name)) and spec.origin:
            files.append(Path(spec.origin))
        for file in files:
            # Another copy of selbench, such as a clone beside an installed wheel, is no collision.
            if file.is_file() and not (file.resolve().parent.parent / "conf/published").is_dir():
                raise UsageError(
                    f"{file} collides with selbench's own package {name!r}: "
                    f"rename it, to my_{name} for example"
                )


def use_modules_of(folder: str | Path) -> None:
    """Last on the path, so that a stray file cannot replace a library."""
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
        invalidate_caches()


@contextmanager
def modules_of(folder: Path) -> Iterator[None]:
    """Import from a folder for a while, so that no later study meets a stale or foreign module."""
    path, before = list(sys.path), set(sys.modules)
    use_modules_of(folder)
    try:
        yield
    finally:
        sys.path[:] = path
        for name in sys.modules.keys() - before:
            root, file = name.split(".")[0], getattr(sys.modules[name], "__file__", None) or ""
            is_beside = Path(file).is_relative_to(folder / root) or file == f"{folder / root}.py"
            if is_beside and root not in OWN_PACKAGES:
                del sys.modules[name]
