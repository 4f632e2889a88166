"""A figure is drawn again when anything that it shows has changed, and only then."""

from dataclasses import replace

import pytest

from bench.render.figures import cache, files
from bench.render.figures.save import write_figures

FIGURE = {"kind": "bars", "metrics": "fdr", "where": {"rho": 0, "level": 1}}


@pytest.fixture
def write(restyled, tmp_path, monkeypatch):
    """Write a run's figures, and give whether one was drawn. A stand-in saves its picture."""
    drawn = []

    def save_figure(figure, stem, svg):
        drawn.append(stem)
        for ending in ("png", "pdf"):
            stem.with_suffix(f".{ending}").write_text(f"drawing {len(drawn)}")

    monkeypatch.setattr(files, "save_figure", save_figure)

    def write(name, factor=1, runs_code=True, **keys):
        results = restyled(**{"figures": [FIGURE], "cache": str(tmp_path / "cache")} | keys)
        values = results.replicates.assign(value=factor * results.replicates["value"])
        before = len(drawn)
        write_figures(replace(results, replicates=values).view, tmp_path / name, runs_code)
        return len(drawn) > before

    return write


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_only_a_change_that_can_show_in_a_figure_draws_it_again(write, tmp_path, monkeypatch):
    assert write("first")
    assert not write("same", tables=[{"name": "other"}], title="Another")
    assert contents(tmp_path / "same") == contents(tmp_path / "first")
    assert write("values", factor=0.5)
    assert write("labels", labels={"fdr": "Rate"})
    assert write("keys", figures=[FIGURE | {"error_bars": "ci"}])
    assert write("loaded", runs_code=False)
    monkeypatch.setattr(cache, "version", lambda library: "99")
    assert write("libraries")


def test_a_damaged_archive_is_replaced_and_old_ones_are_removed(write, tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "KEPT", 1)
    write("first")
    [archive] = tmp_path.glob("cache/*/*")
    archive.write_bytes(archive.read_bytes().replace(b"drawing 1", b"drawing 9"))
    assert write("second") and not write("third")
    assert write("other", labels={"fdr": "Rate"}) and len(list(tmp_path.glob("cache/*/*"))) == 1
