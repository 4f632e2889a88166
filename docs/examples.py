"""Run the examples of the manual's pages. contributing.md explains the conventions.

As a script, it renews the outputs and pictures of the pages that it is given, or of all pages.
"""

import doctest
import io
import os
import re
import shlex
import subprocess
import sys
from collections.abc import Iterator
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass, replace
from difflib import get_close_matches
from importlib import invalidate_caches
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from PIL import Image

from bench.cli import main

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(
    r"""
    (?:^<!--\ (?P<mark>from|not\ run):\ (?P<value>[^\n]+)\ -->\n+)?
    ^(?: (?P<fence>```+)(?P<language>\w*)(?:\ title="(?P<title>[^"]+)")?[^\n]*\n
         (?P<body>.*?)^(?P=fence)$
       | (?P<table>(?:\|[^\n]*\n)+)
       | !\[[^\]]*\]\((?P<picture>[^)]+)\)
       | <!--\ files\ of:\ (?P<page>\S+)\ -->
    )""",
    re.MULTILINE | re.DOTALL | re.VERBOSE,
)
COMMAND = re.compile(r"^\$ (?P<command>(?:.*\\\n)*.*)\n(?P<output>(?:(?!\$ ).*\n)*)", re.MULTILINE)
CONTINUED, STATUS = ", continued", "echo $?"


@dataclass(frozen=True)
class Output:
    """What a page shows at a place in its text, and what the example really gave."""

    start: int
    shown: str
    real: str

    @property
    def is_right(self) -> bool:
        flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE | doctest.DONT_ACCEPT_TRUE_FOR_1
        # The length of a table's rule depends on the version of rich.
        shown, real = (re.sub("─+", "─", text) for text in (self.shown, self.real))
        return doctest.OutputChecker().check_output(shown, real, flags)


def blocks(page: Path) -> list[re.Match]:
    return list(BLOCK.finditer(page.read_text(encoding="utf-8")))


def run_page(page: Path, pictures: Path | None = None) -> list[Output]:
    """Run a page in an empty folder. Its pictures are saved under `pictures`, if that is given."""
    outputs, variables = [], {"__name__": "__main__"}
    printed, printed_at = "", None
    with TemporaryDirectory() as folder, chdir(folder):
        for block in blocks(page):
            if block["mark"]:
                continue
            if block["page"]:
                # Backwards, so that the first version of each file is the one that stays.
                for other in reversed(blocks(page.parent / block["page"])):
                    if other["title"] and not (other["mark"] or CONTINUED in other["title"]):
                        _write(other)
            elif block["title"]:
                _write(block)
            elif block["language"] == "console":
                outputs += _session(block)
            elif block["language"] == "python":
                printed, printed_at = _python(block, page, variables), block.end()
            elif block["language"] == "text" and printed_at is not None:
                is_next = not block.string[printed_at : block.start()].strip()
                outputs += [Output(block.start("body"), block["body"], printed)] * is_next
        # Files are read last, so that a page can show one before the command that writes it.
        for block in blocks(page):
            if block["mark"] == "from":
                outputs += _shown_file(block, pictures)
        _forget_modules()
    return sorted(outputs, key=lambda output: output.start)


def _write(block: re.Match) -> None:
    path = Path(block["title"].removesuffix(CONTINUED))
    path.parent.mkdir(parents=True, exist_ok=True)
    before = path.read_text(encoding="utf-8") if block["title"].endswith(CONTINUED) else ""
    path.write_text(before + block["body"], encoding="utf-8")


def _python(block: re.Match, page: Path, variables: dict[str, Any]) -> str:
    lines_above = "\n" * block.string.count("\n", 0, block.start("body"))
    with _importing_from_here(), redirect_stdout(io.StringIO()) as printed:
        exec(compile(lines_above + block["body"], str(page), "exec"), variables)
    return printed.getvalue()


def _session(block: re.Match) -> Iterator[Output]:
    steps, status = list(COMMAND.finditer(block["body"])), 0
    for step, following in zip(steps, [*steps[1:], None], strict=True):
        command = step["command"].replace("\\\n", " ")
        status, printed = (0, f"{status}\n") if command == STATUS else run_command(command)
        if status and not (following and following["command"] == STATUS):
            raise RuntimeError(f"`{command}` has exit status {status}:\n{printed}")
        if step["output"]:
            yield Output(block.start("body") + step.start("output"), step["output"], printed)


def run_command(command: str) -> tuple[int, str]:
    """Give the exit status and the output. selbench runs in this process, to save its start-up."""
    program, *words = shlex.split(command, comments=True)
    if program != "selbench":
        # `python` is this Python, whether or not its environment is activated.
        path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
        done = subprocess.run(
            command, shell=True, capture_output=True, encoding="utf-8", env=os.environ | path
        )
        return done.returncode, done.stdout + done.stderr
    out, errors = io.StringIO(), io.StringIO()
    invalidate_caches()
    search_path = list(sys.path)
    with redirect_stdout(out), redirect_stderr(errors):
        status = main(words)
    sys.path[:] = search_path
    _forget_modules()
    # Unless it holds a refusal, the error stream has only progress and tracebacks.
    return status, out.getvalue() + (errors.getvalue() if status == 2 else "")


@contextmanager
def _importing_from_here() -> Iterator[None]:
    before = list(sys.path)
    sys.path.append(str(Path.cwd()))
    invalidate_caches()
    try:
        yield
    finally:
        sys.path[:] = before


def _forget_modules() -> None:
    """Make the next command import the page's modules afresh, as a new process would."""
    for file in Path.cwd().glob("*.py"):
        sys.modules.pop(file.stem, None)
    for file in Path.cwd().glob("__pycache__/*"):
        file.unlink()


def _shown_file(block: re.Match, pictures: Path | None) -> list[Output]:
    if block["picture"]:
        with Image.open(block["value"]) as image:
            if pictures:
                (target := pictures / block["picture"]).parent.mkdir(parents=True, exist_ok=True)
                small = image.convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE)
                small.save(target, optimize=True)
        return []
    text = Path(block["value"]).read_text(encoding="utf-8")
    if block["table"]:
        table = "".join(re.findall(r"^\|.*\n", text, re.MULTILINE))
        return [Output(block.start("table"), block["table"], table)]
    return [Output(block.start("body"), block["body"], text)]


def _renewed(output: Output) -> str:
    """Replace each line by the real one that is most like it, or else the whole output."""
    real = [line.rstrip() for line in output.real.strip("\n").splitlines()]
    lines = []
    for line in output.shown.splitlines():
        is_kept = "..." in line or not line.strip()
        lines += [line] if is_kept else get_close_matches(line, real, n=1) or [line]
    mended = replace(output, shown="".join(f"{line}\n" for line in lines))
    return mended.shown if mended.is_right else "".join(f"{line}\n" for line in real)


def renew(page: Path) -> None:
    """Save a page's pictures, and replace each output that is no longer right."""
    text = page.read_text(encoding="utf-8")
    wrong = [output for output in run_page(page, page.parent) if not output.is_right]
    for output in reversed(wrong):
        text = text[: output.start] + _renewed(output) + text[output.start + len(output.shown) :]
    page.write_text(text, encoding="utf-8")
    print(f"{page.name}: {len(wrong)} outputs replaced")


if __name__ == "__main__":
    for page in [Path(name).resolve() for name in sys.argv[1:]] or PAGES:
        renew(page)
