"""Put a time into words."""

MINUTE = 60
HOUR = 60 * MINUTE


def duration(seconds: float) -> str:
    """Give a time in the largest unit of which it has at least two, to about two digits."""
    number, unit = seconds, "seconds"
    if seconds >= 2 * HOUR:
        number, unit = seconds / HOUR, "hours"
    elif seconds >= 2 * MINUTE:
        number, unit = seconds / MINUTE, "minutes"
    if number < 0.1:
        return "under 0.1 seconds"
    return f"{number:.1f} {unit}" if number < 10 else f"{number:,.0f} {unit}"
