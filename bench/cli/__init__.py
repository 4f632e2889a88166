"""In: the words of a command line. Each command has a module of its name.
Out: what it prints, and the exit status.
"""

from bench.cli.parser import main

__all__ = ["main"]
