"""`selbench fit`: methods on a user's own table. Declaring its options imports nothing heavy."""

import csv
from argparse import ArgumentParser, Namespace

FAMILIES = ("gaussian", "binomial", "poisson", "cox")


def add_arguments(parser: ArgumentParser) -> None:
    several: dict = {"action": "extend", "type": _names, "metavar": "NAME[,NAME]"}
    parser.add_argument("file", metavar="FILE", help="CSV, TSV, Excel, Parquet or R data")
    parser.add_argument(
        "--response", required=True, metavar="NAME", help="the column to explain, or survival time"
    )
    parser.add_argument("--event", metavar="NAME", help="for Cox: 1 for an event, 0 if censored")
    parser.add_argument(
        "--family",
        type=str.lower,
        choices=FAMILIES,
        help="inferred from the response by default",
    )
    parser.add_argument("--method", **several, help="isis by default; several are compared")
    parser.add_argument("--out", metavar="DIR", help="write variables.csv and a report there")

    reading = parser.add_argument_group("reading the file")
    reading.add_argument("--drop", **several, help="columns to leave out")
    reading.add_argument("--transpose", action="store_true", help="the variables are in rows")
    reading.add_argument(
        "--missing",
        choices=["refuse", "drop", "drop-columns", "impute"],
        default="refuse",
        help="leave out incomplete rows or columns, or fill in medians",
    )
    reading.add_argument("--encode", action="store_true", help="turn text into 0/1 columns")
    reading.add_argument("--sheet", metavar="NAME", help="the worksheet or R object")
    reading.add_argument("--encoding", metavar="NAME", help="such as cp1250; detected by default")
    reading.add_argument(
        "--decimal", choices=[".", ","], metavar="MARK", help=". or ,; detected by default"
    )


def _names(text: str) -> list[str]:
    """A comma list, in which quotes protect a name that holds a comma."""
    return [name.strip() for name in next(csv.reader([text], skipinitialspace=True)) if name]


def main(args: Namespace) -> int:
    from bench.cli.fit.command import run

    run(args)
    return 0
