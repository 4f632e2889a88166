"""Module paths of earlier releases, which programs, pickles and stored configs may still name."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "methods.core.remarks": "methods.core.warnings",
    "methods.marginal": "methods.sis.marginal",
    "methods.mars_search": "methods.mars.search",
    "methods.path": "methods.core.path",
    "methods.peers": "bench.races",
    "methods.peers.in_r": "bench.races.in_r",
    "methods.peers.in_sklearn": "bench.races.in_sklearn",
    "methods.peers.paths": "bench.races.paths",
    "methods.peers.race": "bench.races.race",
    "methods.soil_tree": "methods.forest.soil_tree",
}


class _Forwarder:
    """Finds an old path, and loads the module's present self in its place."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


def forward_moved_modules() -> None:
    # First in line, or `methods.peers.race` would be found in bench/races/ and loaded twice.
    sys.meta_path.insert(0, _Forwarder())
