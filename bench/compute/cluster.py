"""The joblib back end for a dask cluster."""

import importlib
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from joblib import parallel_config

from bench.compose.schema import Study
from bench.errors import UsageError, first_line


@contextmanager
def dask_cluster(study: Study, user_files: Iterable[Path]) -> Iterator[type[BaseException]]:
    try:
        from distributed import Client, KilledWorker
        from joblib._dask import DaskDistributedBackend
    except ImportError:
        raise UsageError("backend=dask needs selbench's extra [dask]") from None

    class Cluster(DaskDistributedBackend):
        def effective_n_jobs(self, n_jobs: int) -> int:
            # With one worker so far, joblib would run everything in the parent.
            return max(super().effective_n_jobs(n_jobs), study.jobs, 2)

    try:
        client = Client(study.scheduler, timeout=10)
    except (OSError, ValueError) as error:
        raise UsageError(f"no dask scheduler at {study.scheduler}: {first_line(error)}") from None
    with client, parallel_config(Cluster(client=client, wait_for_workers_timeout=3600)):
        # Workers need not share our disk, and may hold an older version of the user's modules.
        beside = [file for file in user_files if file.parent == Path(study.folder or "")]
        for file in beside:
            client.upload_file(str(file), load=False)
        client.run(_forget_modules, [file.stem for file in beside])
        yield KilledWorker


def _forget_modules(names: list[str]) -> None:
    for name in names:
        sys.modules.pop(name, None)
    importlib.invalidate_caches()
