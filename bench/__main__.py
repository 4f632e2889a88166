import sys
from pathlib import Path

# `python -m` puts the current folder first, where a user's methods.py would replace our package.
if Path(sys.path[0]).resolve() != Path(__file__).resolve().parent.parent:
    sys.path = [entry for entry in sys.path if Path(entry).resolve() != Path.cwd()]

from bench.cli import main

sys.exit(main())
