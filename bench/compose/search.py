"""Where the files of config groups are looked for."""

from pathlib import Path

from bench.compose.catalog import CONF


def search_path(folder: Path) -> list[Path]:
    """List the user's places for a study in this folder, and then the packaged one."""
    own = [] if folder == CONF else [folder, folder / "conf", Path.cwd() / "conf"]
    return list(
        dict.fromkeys([*(place for place in own if place != CONF and place.is_dir()), CONF])
    )
