"""The steps that selbench adds to published methods, and the loop that lengthens a search."""
