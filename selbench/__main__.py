import sys
from pathlib import Path

from bench.cli import main

# `python -m` puts the current folder first, where a stray random.py would replace a library.
if sys.path[0] == str(Path.cwd()) and not (Path.cwd() / "selbench").is_dir():
    del sys.path[0]
sys.exit(main())
