"""Pack a run, with all that somebody else needs to check it and to repeat it."""
