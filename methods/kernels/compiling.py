"""The one way to compile a kernel: numba's options, and a cache that is never stale."""

import ast
import gc
import hashlib
import pkgutil
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache, cached_property, update_wrapper
from importlib import import_module
from pathlib import Path
from threading import RLock
from types import FunctionType
from typing import Any

import numpy as np
from numba import njit
from numba.core import config, event
from numba.extending import intrinsic

from methods.kernels.locks import KernelBusy, locked, may_wait, wait_for_any, waiting

# These use numba's private names. Without them, compiling is only slower.
try:
    from numba.core.compiler_lock import global_compiler_lock

    from methods.kernels.inlining import HelperCompiler
except ImportError:
    global_compiler_lock, HelperCompiler = RLock(), None  # type: ignore[assignment, misc]

OPTIONS: dict[str, Any] = {"fastmath": {"reassoc", "contract", "nsz"}, "error_model": "numpy"}
IS_INTERPRETED = bool(config.DISABLE_JIT)  # type: ignore[attr-defined]
NO_CACHE = (
    "The compiled kernels cannot be saved, so every process compiles them again. "
    "Set NUMBA_CACHE_DIR to a folder that you can write to and that has space.\n"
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


def instruction(in_python: Callable) -> Callable[[Any], Any]:
    """Mark a function that emits LLVM's instructions, and say what they do in plain Python.

    Its first parameter is numba's own, which callers do not pass.
    """
    return lambda emitter: in_python if IS_INTERPRETED else intrinsic(emitter)


def entry_point(signature: str | tuple, allocates: bool = True) -> Callable[[Any], Any]:
    """Mark a function that Python calls. Its first call compiles it, or loads it from the cache.

    The signature is numba's, or a tuple of the arguments' types.
    """
    return lambda function: Kernel(function, signature, OPTIONS | {"_nrt": allocates})


class Kernel:
    def __init__(self, function: Any, signature: str | tuple, options: dict[str, Any]) -> None:
        update_wrapper(self, function)
        self._signature = signature
        self._options = options
        self._module = function.__module__.rpartition(".")[2]
        # Numba's cache watches the function's own file alone, so the name carries the rest.
        identity = _hash(f"{_digest(self._module)} {signature}")[:12]
        self.py_func = update_wrapper(
            FunctionType(function.__code__, function.__globals__), function
        )
        self.py_func.__qualname__ += f"_{identity}"

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self.compiled(*arguments, **named)

    @property
    def _numba_type_(self) -> Any:
        """Lets another kernel call this one."""
        return self.compiled._numba_type_

    @cached_property
    def compiled(self) -> Any:
        if IS_INTERPRETED:
            # Compiled code overflows and divides by zero without a warning.
            return np.errstate(all="ignore")(self.py_func)
        # Time spent under the compiler's lock counts towards no runtime and no time limit.
        with global_compiler_lock:
            try:
                dispatcher = self._cached()
            except OSError:
                _say_once(NO_CACHE)
                dispatcher = njit(self._signature, **self._options)(self.py_func)
            dispatcher.disable_compile()
            return dispatcher

    def _cached(self) -> Any:
        """Load the kernel, or compile it while other processes wait. OSError without a cache."""
        try:
            dispatcher = njit(cache=True, **self._options)(self.py_func)
        except RuntimeError as error:  # numba found no folder that it may write to
            raise OSError(error) from None
        folder = Path(dispatcher.stats.cache_path)
        name = self.py_func.__qualname__
        lock = folder / f"{name}.lock"
        is_cleared = False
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
        name = f"{self._module}.{self.py_func.__name__.lstrip('_')}"

        class CacheMiss(event.Listener):
            def on_start(self, started: event.Event) -> None:
                if started.data["dispatcher"] is dispatcher:
                    held.enter_context(locked(lock))
                    sys.stderr.write(f"Compiling {name}, which is needed only at its first use.\n")

            def on_end(self, _: event.Event) -> None:
                pass

        with ExitStack() as held, waiting(True), _without_garbage_collection():
            held.enter_context(event.install_listener("numba:compile", CacheMiss()))
            dispatcher.compile(self._signature)


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """The compiler makes millions of objects, and searching them for cycles slows it down."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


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
    source = Path(__file__).with_name(f"{module}.py").read_text(encoding="utf-8")
    imported = []
    for node in ast.parse(source).body:
        if isinstance(node, ast.ImportFrom) and node.module == __package__:
            imported += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and str(node.module).startswith(f"{__package__}."):
            imported.append(str(node.module).rpartition(".")[2])
    return _hash("".join([source, *map(_digest, imported)]))


def _hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
