"""The one way to compile a kernel: numba's options, and a cache that is never stale."""

import ast
import hashlib
import pkgutil
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from functools import cache, cached_property, update_wrapper
from importlib import import_module
from pathlib import Path
from threading import RLock
from typing import Any

from numba import njit
from numba.core import event

from methods.kernels.locks import KernelBusy, locked, may_wait, wait_for_any, waiting

# These use numba's private names. Without them, compiling is only slower.
try:
    from numba.core.compiler_lock import global_compiler_lock

    from methods.kernels.inlining import HelperCompiler
except ImportError:
    global_compiler_lock, HelperCompiler = RLock(), None  # type: ignore[assignment, misc]

OPTIONS: dict[str, Any] = {"fastmath": {"reassoc", "contract", "nsz"}, "error_model": "numpy"}
NO_CACHE = (
    "The compiled kernels cannot be saved, so every process compiles them again. "
    "Set NUMBA_CACHE_DIR to a folder that you can write to and that has room.\n"
)

# A helper is compiled into the entry points that call it, and cached with them.
INTERNAL: dict[str, Any] = {
    **OPTIONS,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    **({} if HelperCompiler is None else {"pipeline_class": HelperCompiler}),
}
allocating_helper = njit(**INTERNAL, _nrt=True)  # type: ignore[call-overload]
# Counting references to arrays can cost as much as the work, and only allocation needs it.
helper = njit(**INTERNAL, _nrt=False)  # type: ignore[call-overload]


def entry_point(signature: str) -> Callable[[Any], Any]:
    """Mark a function that Python calls. Its first call compiles it, or loads it from the cache."""
    return lambda function: Kernel(function, signature)


class Kernel:
    def __init__(self, function: Any, signature: str) -> None:
        update_wrapper(self, function)
        # Numba's cache watches the function's own file alone, so the name carries the rest.
        function.__qualname__ += f"_{_digest(function.__module__.rpartition('.')[2])[:12]}"
        self.py_func, self._signature = function, signature

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self.compiled(*arguments, **named)

    @property
    def _numba_type_(self) -> Any:
        """Lets another kernel call this one."""
        return self.compiled._numba_type_

    @cached_property
    def compiled(self) -> Any:
        # Time spent under the compiler's lock counts towards no runtime and no time limit.
        with global_compiler_lock:
            try:
                dispatcher = self._cached()
            except OSError:
                _say_once(NO_CACHE)
                dispatcher = njit(self._signature, **OPTIONS)(self.py_func)
            dispatcher.disable_compile()
            return dispatcher

    def _cached(self) -> Any:
        """Load the kernel, or compile it while other processes wait. OSError without a cache."""
        try:
            dispatcher = njit(cache=True, **OPTIONS)(self.py_func)
        except RuntimeError as error:  # numba found no folder that it may write to
            raise OSError(error) from None
        folder, name = Path(dispatcher.stats.cache_path), self.py_func.__qualname__
        lock, is_cleared = folder / f"{name}.lock", False
        while not dispatcher.signatures:
            try:
                self._load_or_compile(dispatcher, lock)
            except KernelBusy:
                if not may_wait():
                    raise
                wait_for_any([lock])
            except Exception:
                if dispatcher.signatures:  # It was compiled, but could not be saved.
                    _say_once(NO_CACHE)
                elif dispatcher.stats.cache_misses or is_cleared:
                    raise
                else:  # A damaged file can raise anything as it is unpickled.
                    for file in folder.glob(f"*.{name}-*.nb[ic]"):
                        file.unlink(missing_ok=True)
                    is_cleared = True
        return dispatcher

    def _load_or_compile(self, dispatcher: Any, lock: Path) -> None:
        name = f"{self.py_func.__module__.rpartition('.')[2]}.{self.py_func.__name__}"

        class CacheMiss(event.Listener):
            def on_start(self, started: event.Event) -> None:
                if started.data["dispatcher"] is dispatcher:
                    held.enter_context(locked(lock))
                    sys.stderr.write(f"Compiling {name}, which is needed only at its first use.\n")

            def on_end(self, _: event.Event) -> None:
                pass

        with ExitStack() as held, waiting(True):
            held.enter_context(event.install_listener("numba:compile", CacheMiss()))
            dispatcher.compile(self._signature)


@cache
def _say_once(message: str) -> None:
    sys.stderr.write(message)


def compile_all() -> None:
    """Fill the cache with every kernel, on all cores."""
    modules = [info.name for info in pkgutil.iter_modules([str(Path(__file__).parent)])]
    with ProcessPoolExecutor() as pool:
        list(pool.map(_compile_module, modules))


def _compile_module(module: str) -> list[str]:
    members = vars(import_module(f"{__package__}.{module}")).items()
    return [name for name, member in members if isinstance(member, Kernel) and member.compiled]


@cache
def _digest(module: str) -> str:
    """A hash of a kernel module's code, and of every kernel module that it imports."""
    if module == "compiling":
        return repr((sorted(OPTIONS["fastmath"]), OPTIONS["error_model"]))
    source, imported = Path(__file__).with_name(f"{module}.py").read_text(encoding="utf-8"), []
    for node in ast.parse(source).body:
        if isinstance(node, ast.ImportFrom) and node.module == __package__:
            imported += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and str(node.module).startswith(f"{__package__}."):
            imported.append(str(node.module).rpartition(".")[2])
    return hashlib.sha256("".join([source, *map(_digest, imported)]).encode()).hexdigest()
