"""Users' own files: `formats` opens them, `layout` finds the table, `reader` makes X and y."""

from dgps.files.reader import read_dataset
from dgps.files.table import FileNote

__all__ = ["FileNote", "read_dataset"]
