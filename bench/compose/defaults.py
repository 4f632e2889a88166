"""Merge in a file's `defaults` with Hydra, and leave a Hydra application around us as it was."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hydra import compose, initialize
from hydra._internal.core_plugins.file_config_source import FileConfigSource
from hydra.core.config_store import ConfigStore
from hydra.core.global_hydra import GlobalHydra
from hydra.core.plugins import Plugins
from hydra.plugins.config_source import ConfigResult
from hydra.version import VersionBase
from omegaconf import OmegaConf

from bench.compose.search import search_path
from bench.compose.yaml_text import parse_mapping, read_text

SCHEME = "selbench"
# As far as Hydra looks for a directive such as "# @package".
HEADER_LENGTH = 512


class Files(FileConfigSource):
    """Hydra's files, read by the same rules as the study's own."""

    @staticmethod
    def scheme() -> str:
        return SCHEME

    def load_config(self, config_path: str) -> ConfigResult:
        file = Path(self.path, self._normalize_file_name(config_path))
        text = read_text(file)
        config = OmegaConf.create(parse_mapping(text, file))
        header = self._get_header_dict(text[:HEADER_LENGTH])
        return ConfigResult(self.provider, f"{SCHEME}://{self.path}", config, header)


def merge_defaults(config: dict[str, Any], folder: Path, options: dict[str, str]) -> Any:
    listed = config.get("defaults", [])
    defaults = [*listed] if isinstance(listed, list) else [listed]
    if "_self_" not in defaults:
        defaults.append("_self_")
    for group, option in options.items():
        entries = [d for d in defaults if isinstance(d, dict) and {group, f"/{group}"} & d.keys()]
        for entry in entries:
            entry[next(iter(entry))] = option
        if not entries:
            defaults.append({group: option})
    own = {
        "defaults": defaults,
        "hydra": {"searchpath": [f"{SCHEME}://{place}" for place in search_path(folder)]},
    }
    Plugins.instance().register(Files)
    # Registered under a name of our own, a user's file cannot be shadowed by a packaged one.
    ConfigStore.instance().store("_selbench_study_", config | own)
    with _hydra_of_our_own():
        return OmegaConf.to_container(compose("_selbench_study_"))


@contextmanager
def _hydra_of_our_own() -> Iterator[None]:
    application = GlobalHydra.instance().hydra
    version = VersionBase.instance().getbase()
    GlobalHydra.instance().clear()
    try:
        with initialize(config_path=None, job_name=SCHEME, version_base="1.3"):
            yield
    finally:
        GlobalHydra.instance().hydra = application
        VersionBase.instance().version_base = version
