"""The command line. It imports nothing numerical until a command needs it."""

import argparse
import atexit
import gc
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from bench.cli import fit
from bench.errors import UsageError

STUDY = "a name from `selbench list`, or the path of a YAML file"
OVERRIDES = "such as reps=50; a comma list or range() sweeps"
INTERRUPTED = 130


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        print("selbench", import_module("importlib.metadata").version("selbench"))  # slow to import
        parser.exit()


class _Completion(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, _: object, value: Any, *__: object) -> None:
        try:
            parser.exit(import_module("bench.cli.completion").complete(value, self.const))
        except UsageError as error:
            parser.error(str(error))


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="selbench",
        description="Simulation studies of variable selection in high dimensions.",
        epilog="Exit status: 0 done, 1 a cell, a check or an audit failed, 2 bad usage or input.",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    parser.add_argument(
        *("-sc", "--shell-completion"),
        action=_Completion,
        const=commands.choices,
        metavar="install=SHELL",
        help="print the line that sets up completion in bash, zsh or fish",
    )

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary)

    command("list", "list the packaged studies")

    run = command("run", "run a study")
    run.add_argument("study", metavar="STUDY", help=STUDY)
    run.add_argument("-m", "--multirun", action="store_true", help="accepted, and never needed")
    run.add_argument("--dry-run", action="store_true", help="count the cells and compute nothing")
    run.add_argument(
        "--estimate", action="store_true", help="fit a few cells, and say how long the rest takes"
    )
    run.add_argument(
        "--strict", action="store_true", help="exit 1 if a claim or printed value fails"
    )
    run.add_argument(
        "-c", "--cfg", choices=["job"], help="print the composed config, and run nothing"
    )
    run.add_argument("--resolve", action="store_true", help="with --cfg: fill in each ${...}")

    show = command("show", "give the recorded run of a packaged study, without computing")
    show.add_argument("study", metavar="STUDY", help="a name from `selbench list`")
    show.add_argument("overrides", metavar="KEY=VALUE", nargs="*", help="such as out=DIR")

    audit = command("audit", "compute a random sample of recorded cells, or of a run's, again")
    audit.add_argument(
        "study",
        metavar="STUDY|DIR",
        nargs="?",
        help="a recorded study, or a run's folder, whose code is run; by default the record",
    )
    audit.add_argument("--seconds", metavar="N", type=float, default=60, help="the budget of time")
    audit.add_argument("--seed", metavar="N", type=int, help="of the sample; by default a new one")

    archive = command("archive", "pack a run, so that somebody else can check and repeat it")
    archive.add_argument("folder", metavar="DIR", help="a run's folder")
    archive.add_argument("--out", metavar="FILE.zip", required=True, help="the archive to write")
    archive.add_argument("--with-data", action="store_true", help="include your data files")

    compare = command("compare", "compare two runs, replicate by replicate")
    compare.add_argument("old", metavar="OLD", help="a run's folder")
    compare.add_argument("new", metavar="NEW", help="a run's folder")
    compare.add_argument("--out", metavar="DIR", help="by default a new folder under results/runs")

    report = command("report", "render a finished run again, without computing")
    report.add_argument("folder", metavar="DIR")

    fit.add_arguments(own_data := command("fit", "select variables in your own table"))
    own_data.add_argument("overrides", metavar="KEY=VALUE", nargs="*", help="such as penalty=mcp")

    reproduce = command("reproduce", "run every exhibit of the papers, and write a scorecard")
    reproduce.add_argument("study", metavar="PAPER", nargs="?", help="such as rsm; by default all")

    replay = command("replay", "run one cell in this process; by default the first that failed")
    replay.add_argument("folder", metavar="DIR")
    replay.add_argument("--setting", metavar="LABEL")
    replay.add_argument("--method", metavar="LABEL")
    replay.add_argument("--replicate", metavar="N", type=int)
    replay.add_argument("--pdb", action="store_true", help="open the debugger where it fails")

    cache = command("cache", "say what the store holds")
    cache.add_argument("folder", metavar="DIR", nargs="?", help="in place of results/runs/cache")
    cache.add_argument("--prune", action="store_true", help="remove what can no longer be used")

    check = command("check", "compare accuracy with stored baselines")
    check.add_argument("study", metavar="STUDY", nargs="?", help="by default all with a baseline")
    check.add_argument("--update", action="store_true", help="store new baselines")
    check.add_argument("--baselines", metavar="DIR", help="in place of results/baselines")
    check.add_argument("--alpha", type=float, default=0.01, help="chance of any false alarm")
    check.add_argument("--junit", metavar="FILE", help="also write JUnit XML")

    for each in (run, reproduce, check):
        each.add_argument("overrides", metavar="KEY=VALUE", nargs="*", help=OVERRIDES)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    parser = build_parser()
    # argparse cannot collect positional arguments from both sides of a flag.
    args, rest = parser.parse_known_args(argv)
    if rest and (not hasattr(args, "overrides") or any(word.startswith("-") for word in rest)):
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    args.overrides = [*getattr(args, "overrides", []), *rest]
    if args.command in ("reproduce", "check") and "=" in (args.study or ""):
        args.study, args.overrides = None, [args.study, *args.overrides]
    if argv is None:
        _set_up_process()
    try:
        return import_module(f"bench.cli.{args.command}").main(args)
    except UsageError as error:
        print(f"selbench: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("selbench: interrupted; run the same command to resume", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # as under `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0


def _set_up_process() -> None:
    if hasattr(sys.stdout, "reconfigure"):  # a console that lacks Greek letters must not end a run
        sys.stdout.reconfigure(errors="replace")
    warnings.formatwarning = lambda message, *_, **__: f"selbench: {message}\n"
    # A batch system's request to stop is handled as Ctrl-C is.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Collecting garbage among the libraries' objects would take a sixth of a short command's time.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
