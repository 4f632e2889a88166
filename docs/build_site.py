"""Build the manual as a site, in site/html.

The site has the repository's layout, so one link works there and on a git host.
"""

import re
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
LINK = re.compile(r"\[([^\]]*)\]\((?!\w+:|#)([^)#\s]+)[^)]*\)")
PACKAGES = ("bench", "dgps", "methods")
# The results and the changelog would crowd the manual's own pages out of a search.
UNSEARCHED = "---\nsearch:\n  exclude: true\n---\n\n"


def build(folder: Path) -> Path:
    """Build the site under a folder, and give the folder of its HTML."""
    pages = folder / "pages"
    shutil.rmtree(pages, ignore_errors=True)
    for file in _linked_files():
        copy = pages / file.relative_to(ROOT)
        copy.parent.mkdir(parents=True, exist_ok=True)
        if file.suffix == ".md":
            copy.write_text(_for_the_site(file), encoding="utf-8")
        else:
            shutil.copyfile(file, copy)
    shutil.copy(ROOT / "zensical.toml", folder)
    command = [sys.executable, "-m", "zensical", "build", "--clean", "--strict"]
    subprocess.run(command, cwd=folder, check=True)
    return folder / "html"


def _linked_files() -> set[Path]:
    """The manual's pages, and every file that a page leads to."""
    found = set()
    waiting = [ROOT / "README.md", ROOT / "docs/site.css", *ROOT.glob("docs/*.md")]
    while waiting:
        file = waiting.pop()
        if file.is_file() and file not in found:
            found.add(file)
            if file.suffix == ".md":
                links = LINK.findall(file.read_text(encoding="utf-8"))
                waiting += [(file.parent / target).resolve() for _, target in links]
    return found


def _for_the_site(page: Path) -> str:
    """Only a git host can show a folder, and only the site can fill in the reference."""

    def unless_folder(link: re.Match) -> str:
        return link[1] if (page.parent / link[2]).is_dir() else link[0]

    text = LINK.sub(unless_folder, page.read_text(encoding="utf-8"))
    if page == ROOT / "docs/reference.md":
        return text + _reference()
    if page.parent == ROOT / "docs" or page == ROOT / "README.md":
        return text
    return UNSEARCHED + text


def _reference() -> str:
    parts = []
    for package in map(import_module, PACKAGES):
        parts.append(f"## {package.__name__}")
        for name in sorted(package.__all__):
            parts.append(f"::: {getattr(package, name).__module__}.{name}")
    return "\n\n".join(["", *parts])


if __name__ == "__main__":
    build(ROOT / "site")
