"""Choose the settings and methods that a run covers, by the study's key `only`."""

from contextlib import suppress

from bench.compose.schema import Study
from bench.compose.yaml_files import Config
from bench.errors import UsageError, unknown
from bench.plan.grid.expand import Setting


def choose_settings(settings: list[Setting], study: Study) -> list[Setting]:
    """Pick the settings to run. Refuse labels that name nothing, and a study that is too large."""
    _check_labels(settings, study)
    wanted = {s.label for label in study.only.settings for s in _named(label, settings)}
    chosen = [setting for setting in settings if not wanted or setting.label in wanted]
    most = study.target.max_reps if study.target.se else 0
    cells = sum(max(reps_of(s, m), most) for s in chosen for m in chosen_methods(s, study))
    if cells > study.limits.cells:
        raise UsageError(
            f"the study has {cells:,} cells; the limit is {study.limits.cells:,} (limits.cells)"
        )
    return chosen


def chosen_methods(setting: Setting, study: Study) -> dict[str, Config]:
    """Pick a setting's methods. One that an override only gave arguments to is not among them."""
    return {
        label: config
        for label, config in setting.methods.items()
        if "_target_" in config and label in (study.only.methods or [label])
    }


def reps_of(setting: Setting, method: str) -> int:
    return min(setting.config.reps, setting.config.method_reps.get(method, setting.config.reps))


def _named(label: str, settings: list[Setting]) -> list[Setting]:
    """Find the settings whose labels hold a label as whole words."""
    spellings = [label]
    with suppress(ValueError):
        spellings.append(str(float(label)))  # YAML reads the label 0.50 as 0.5, unless it is quoted
    for words in spellings:
        if found := [setting for setting in settings if _has_words(setting, words)]:
            return found
    raise unknown("setting", label, [setting.label for setting in settings], "only.settings")


def _has_words(setting: Setting, words: str) -> bool:
    return any(f" {words} " in f" {label} " for label in (setting.label, *setting.aliases))


def _check_labels(settings: list[Setting], study: Study) -> None:
    given = [item for setting in settings for item in setting.config.methods.items()]
    labels = list(dict.fromkeys(label for label, c in given if c is None or "_target_" in c))
    for label, _ in given:
        if label not in labels:
            error = unknown("method", label, labels, "methods")
            raise UsageError(f"{error} (A new method needs a _target_.)")
    for key in ("dgp", "methods", "metrics"):
        if not all(getattr(setting.config, key) for setting in settings):
            raise UsageError(f"the study needs the key {key!r}, with something in it")
    capped = [label for setting in settings for label in setting.config.method_reps]
    for where, named in {"only.methods": study.only.methods, "method_reps": capped}.items():
        for label in named:
            if label not in labels:
                raise unknown("method", label, labels, where)
