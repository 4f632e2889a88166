"""Put lists, counts and statistics into words."""

from collections.abc import Iterable


def listed(items: Iterable[str], word: str = "and", most: int | None = None) -> str:
    """Join items as in "a, b and c". Those past the first `most` are counted: "a and 2 more"."""
    names = list(items)
    if most is not None and len(names) > most:
        names = [*names[:most], f"{len(names) - most:,} more"]
    if len(names) < 2:
        return "".join(names)
    return f"{', '.join(names[:-1])} {word} {names[-1]}"


def counted(count: int, noun: str) -> str:
    """Give a count with its noun, as in "1 setting" or "1,200 settings"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def statistic_name(statistic: str) -> str:
    """Spell out a statistic, such as "5% quantile" for q05."""
    if statistic.startswith("q"):
        share = float(f"0.{statistic[1:]}")
        return f"{100 * share:g}% quantile"
    return "standard deviation" if statistic == "sd" else statistic
