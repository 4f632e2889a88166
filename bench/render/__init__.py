"""Tables, figures and the report of a run."""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bench.results import Results


def render(results: "Results", folder: Path) -> None:
    """Write every file that follows from the replicates."""
    from bench.render.files import write_files  # slow to import, and not every command renders

    write_files(results, folder)
