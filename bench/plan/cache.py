"""What planning has found out before, kept beside the store.

A study that has been planned once then imports none of its methods in the parent.
"""

import hashlib
import json
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

KEPT = 20_000


class PlanCache:
    """Losing the file, or a race between two runs that write it, costs only time."""

    def __init__(self, cache: str | None = None) -> None:
        self._file = Path(cache, "cells.sqlite.plans").expanduser() if cache else None
        own_code = b"".join(
            file.read_bytes() for file in sorted(Path(__file__).parent.rglob("*.py"))
        )
        self._stamp = hashlib.sha256(own_code + sys.version.encode()).hexdigest()
        self._old, self._used = self._read(), dict[str, Any]()

    def recall(self, facts: tuple, find_out: Callable[[], Any]) -> Any:
        """The answer, as JSON holds it. `facts` is everything that it depends on."""
        key = hashlib.sha256(repr((self._stamp, facts)).encode()).hexdigest()[:32]
        if key not in self._used:
            self._used[key] = self._old[key] if key in self._old else find_out()
        return self._used[key]

    def save(self) -> None:
        if self._file is None or self._used.keys() <= self._old.keys():
            return
        older = [item for item in self._read().items() if item[0] not in self._used]
        self._old = dict([*older, *self._used.items()][-KEPT:])
        draft = self._file.with_name(f"{self._file.name}{os.getpid()}")
        with suppress(OSError):
            try:
                draft.write_text(json.dumps(self._old))
                draft.replace(self._file)
            finally:
                draft.unlink(missing_ok=True)

    def _read(self) -> dict[str, Any]:
        try:
            return dict(json.loads(self._file.read_bytes())) if self._file else {}
        except (OSError, ValueError, TypeError):
            return {}
