"""Refuse a study that cannot work, and warn of what has no effect, before any work is done."""
