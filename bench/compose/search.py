"""Where the files of config groups are looked for."""

from pathlib import Path

from bench.compose.catalog import CONF


def search_path(folder: Path) -> list[Path]:
    """List the user's places for a study in this folder, and then the packaged one."""
    if folder == CONF:
        return [CONF]
    places = dict.fromkeys([folder, folder / "conf", Path.cwd() / "conf"])
    return [*(place for place in places if place != CONF and place.is_dir()), CONF]


def replacements(folder: Path) -> list[str]:
    """Name the packaged files in whose place a study in this folder would find something else."""
    places = search_path(folder)
    names = []
    for packaged in sorted(CONF.rglob("*.yaml")):
        name = packaged.relative_to(CONF)
        found = next(place / name for place in places if (place / name).is_file())
        if found != packaged and found.read_bytes() != packaged.read_bytes():
            names.append(name.as_posix())
    return names
