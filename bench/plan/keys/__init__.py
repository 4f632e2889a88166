"""Identify a cell: by its recipe on any machine, and by its key with this code."""
