"""MkDocs hooks. The site has the repository's layout, so one link works there and on a git host."""

import re
import runpy
from importlib import import_module
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

ROOT = Path(__file__).resolve().parents[1]
LINK = re.compile(r"\[([^\]]*)\]\((?!\w+:|#)([^)#\s]+)[^)]*\)")
PACKAGES = ("bench", "dgps", "methods")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """The theme's files, the manual's pages, and every file that a page leads to."""
    found, waiting = set(), [ROOT / "README.md", ROOT / "docs/site.css", *ROOT.glob("docs/**/*.md")]
    while waiting:
        if (path := waiting.pop()).is_file() and path not in found:
            found.add(path)
            links = LINK.findall(path.read_text(encoding="utf-8")) if path.suffix == ".md" else []
            waiting += [(path.parent / target).resolve() for _, target in links]
    names = sorted(path.relative_to(ROOT).as_posix() for path in found)
    ours = [File(name, str(ROOT), config.site_dir, config.use_directory_urls) for name in names]
    return Files([*(file for file in files if file.src_dir != config.docs_dir), *ours])


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    """Only a git host can show a folder, and only the site can fill in the reference."""

    def unless_folder(link: re.Match) -> str:
        return link[1] if (ROOT / page.file.src_uri).parent.joinpath(link[2]).is_dir() else link[0]

    is_reference = page.file.src_uri == "docs/reference.md"
    return LINK.sub(unless_folder, markdown) + (_reference() if is_reference else "")


def on_post_build(config: MkDocsConfig) -> None:
    """Replace the gallery's committed pictures by ones that the present code draws."""
    run_page = runpy.run_path(str(ROOT / "docs/examples.py"))["run_page"]
    run_page(ROOT / "docs/gallery.md", Path(config.site_dir, "docs"))


def _reference() -> str:
    parts = []
    for package in map(import_module, PACKAGES):
        parts.append(f"## {package.__name__}")
        parts += [f"::: {getattr(package, n).__module__}.{n}" for n in sorted(package.__all__)]
    return "\n\n".join(["", *parts])
