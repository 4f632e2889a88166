"""`selbench list`: the packaged studies."""

from argparse import Namespace

from bench.compose import catalog


def main(args: Namespace) -> int:
    names = catalog.study_names()
    for name in names:
        print(f"{name:<{max(map(len, names))}}  {catalog.study_title(name)}")
    return 0
