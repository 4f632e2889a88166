"""Keep what planning has found out, so that a stored study imports none of its methods."""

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
    """A file beside the store. Losing it, or a race between two runs, costs only time."""

    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder).expanduser().resolve()
        self._file = self.folder / "cells.sqlite.plans"
        own_code = b"".join(
            file.read_bytes() for file in sorted(Path(__file__).parent.rglob("*.py"))
        )
        self._stamp = hashlib.sha256(own_code + sys.version.encode()).hexdigest()
        self._old = self._read()
        self._used: dict[str, Any] = {}
        self._has_news = False

    def get(self, facts: tuple, compute: Callable[[], Any]) -> Any:
        """Look up a result, as JSON holds it, or compute it. `facts` is all that it depends on."""
        key = self._key(facts)
        if key not in self._used:
            if key not in self._old:
                return self.put(facts, compute())
            self._used[key] = self._old[key]
        return self._used[key]

    def put(self, facts: tuple, result: Any) -> Any:
        self._used[self._key(facts)] = result
        self._has_news = True
        return result

    def peek(self, facts: tuple) -> Any:
        """Look up a result, and give None if there is none."""
        key = self._key(facts)
        return self.get(facts, list) if key in self._used or key in self._old else None

    def save(self) -> None:
        if not self._has_news:
            return
        self._has_news = False
        older = [item for item in self._read().items() if item[0] not in self._used]
        self._old = dict([*older, *self._used.items()][-KEPT:])
        draft = self._file.with_name(f"{self._file.name}{os.getpid()}")
        content = json.dumps(self._old).encode()
        with suppress(OSError):
            try:
                draft.write_bytes(hashlib.sha256(content).hexdigest().encode() + b"\n" + content)
                draft.replace(self._file)
            finally:
                draft.unlink(missing_ok=True)

    def _key(self, facts: tuple) -> str:
        return hashlib.sha256(repr((self._stamp, facts)).encode()).hexdigest()[:32]

    def _read(self) -> dict[str, Any]:
        with suppress(OSError):
            checksum, _, content = self._file.read_bytes().partition(b"\n")
            if checksum == hashlib.sha256(content).hexdigest().encode():
                return json.loads(content)
        return {}
