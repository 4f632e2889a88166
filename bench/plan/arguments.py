"""Complete a method's config: give it the study's level, and share fits where that is safe."""

from hydra.utils import get_object

from bench.compose.yaml_files import Config
from bench.plan.instantiate import takes

LEVEL_ARGUMENT = "q"


def inspect_target(config: Config) -> tuple[bool, list[str]]:
    """Say whether a method takes a level, and list the arguments that it reads after its fit."""
    target = get_object(config["_target_"])
    # A subclass may use them in `fit`, so the declaration is not inherited.
    declared = getattr(target, "__dict__", {}).get("read_after_fit", ())
    return takes(target, LEVEL_ARGUMENT), [declared] if isinstance(declared, str) else [*declared]


def complete(config: Config, level: float | None, takes_level: bool, late: list[str]) -> Config:
    """Fill in the level, and move the `late` arguments to `_read_`, where they share one fit."""
    read = config.get("_read_") or {}
    if level and takes_level and LEVEL_ARGUMENT not in {*config, *read}:
        config = config | {LEVEL_ARGUMENT: level}
    if moved := {name: config[name] for name in late if name in config}:
        return {key: item for key, item in config.items() if key not in moved} | {
            "_read_": moved | read
        }
    return config
