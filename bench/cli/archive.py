"""`selbench archive`: pack a run for somebody else."""

from argparse import Namespace
from pathlib import Path

from bench.prose import counted
from bench.render.archive.pack import write_archive


def main(args: Namespace) -> int:
    file = Path(args.out).expanduser()
    manifest = write_archive(Path(args.folder), file, args.with_data)
    print(f"Archive: {file}, with {counted(len(manifest.code), 'file')} of your code.")
    data = counted(len(manifest.data), "data file")
    if manifest.data and args.with_data:
        print(f"It includes {data}.")
    elif manifest.data:
        print(f"It lists {data} by checksum. Add --with-data to include the data.")
    return 0
