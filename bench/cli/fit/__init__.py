"""`selbench fit`: methods on a user's own table. Declaring its options imports nothing heavy."""

import csv
import re
from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from collections.abc import Callable

FAMILIES = ("gaussian", "binomial", "poisson", "cox")


def add_arguments(parser: ArgumentParser) -> None:
    # So that a list such as -9,-99 is a value and no flag, as it is from Python 3.14.
    parser._negative_number_matcher = re.compile(r"-\.?\d")
    parser.add_argument(
        "file", metavar="FILE", help="CSV, TSV, Excel, Parquet, R, Stata, SAS, NumPy, ARFF or GEO"
    )
    parser.add_argument(
        "--response", required=True, metavar="NAME", help="the column to explain, or survival time"
    )
    parser.add_argument("--event", metavar="NAME", help="for Cox: 1 for an event, 0 if censored")
    parser.add_argument("--groups", metavar="NAME", help="the column that names each row's subject")
    parser.add_argument(
        "--family",
        type=str.lower,
        choices=FAMILIES,
        help="inferred from the response by default",
    )
    parser.add_argument("--method", **_several(), help="isis by default; several are compared")
    parser.add_argument("--out", metavar="DIR", help="write variables.csv and a report there")
    _add_rows(parser.add_argument_group("columns that describe the rows").add_argument)
    _add_meanings(parser.add_argument_group("what the columns mean").add_argument)
    _add_layout(parser.add_argument_group("reading the file").add_argument)


def _add_rows(add: Callable) -> None:
    add("--weights", metavar="NAME", help="how many cases each row stands for")
    add("--exposure", metavar="NAME", help="for counts: the time or size over which they arose")
    add("--trials", metavar="NAME", help="the response counts successes out of so many")
    add("--strata", metavar="NAME", help="the strata of a Cox model, or matched cases and controls")
    add("--entry", metavar="NAME", help="for Cox: the time after which each row is at risk")


def _add_meanings(add: Callable) -> None:
    add("--positive", **_several("VALUE"), help="the response's class that counts as 1")
    add("--event-value", **_several("VALUE"), help="what means an event; the rest are censored")
    add("--drop", **_several(), help="columns to leave out")
    add("--keep", **_several(), help="columns to take as they are, though they look like row names")
    add("--encode", action="store_true", help="turn all text into 0/1 columns")
    add("--categorical", **_several(), help="turn these into 0/1 columns, even if they are numbers")
    add("--na-values", **_several("VALUE"), help="more spellings of missing: -9, or age=999")
    add("--not-missing", **_several("VALUE"), help="spellings that are labels: NA, or region=NA")
    add(
        "--missing",
        choices=["refuse", "drop", "drop-columns", "impute"],
        default="refuse",
        help="leave out incomplete rows or columns, or fill in medians",
    )


def _add_layout(add: Callable) -> None:
    add("--transpose", action="store_true", help="the variables are in rows")
    add("--header", action=BooleanOptionalAction, help="without one, the columns are V1, V2, ...")
    add(
        "--summary-rows",
        choices=["refuse", "drop", "keep"],
        default="refuse",
        help="what to do with rows of totals or means",
    )
    add("--sheet", metavar="NAME", help="the worksheet, R object, array or file in an archive")
    add("--encoding", metavar="NAME", help="such as cp1250; detected by default")
    add("--decimal", choices=[".", ","], metavar="MARK", help=". or ,; detected by default")


def _several(word: str = "NAME") -> dict:
    return {"action": "extend", "type": _names, "metavar": f"{word}[,{word}]"}


def _names(text: str) -> list[str]:
    """Split a comma list, in which quotes protect a name that holds a comma."""
    return [name.strip() for name in next(csv.reader([text], skipinitialspace=True)) if name]


def main(args: Namespace) -> int:
    from bench.cli.fit.command import run

    run(args)
    return 0
