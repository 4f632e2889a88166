from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import bench
from bench.metrics.diagnostics import irrepresentable, ranked_importance, refit_r2
from dgps import Confuser, Equicorrelated, Sample, Simulation
from methods import OLS


def test_the_irrepresentable_constant_tends_to_its_population_value():
    sibling = Confuser([2 / 3, 2 / 3], 1 / 3, name="sibling")
    simulation = Simulation(100_000, Equicorrelated(7, 0.5), [2, 3, 4, 5, 6], terms=[sibling])
    sample = simulation.draw(np.random.default_rng(0))
    sample.X[:, 0] *= 1000
    assert irrepresentable(None, sample) == pytest.approx(4 / np.sqrt(13), abs=0.01)
    assert irrepresentable(None, sample, "X1:X7") == pytest.approx(5 / 6, abs=0.01)


def test_refitted_r2_ignores_shrinkage_and_importances_are_ranked():
    X = np.random.default_rng(0).standard_normal((30, 4))
    sample = Sample(X[:, :3], X.sum(axis=1))
    shrunken = SimpleNamespace(coef_=np.array([0.01, 0, 0.01]), importances_=[0.2, 0, 0.7])
    expected = OLS().fit(X[:, [0, 2]], sample.y).score(X[:, [0, 2]], sample.y)
    assert refit_r2(shrunken, sample) == pytest.approx(expected)
    assert ranked_importance(shrunken, sample, "2") == {1: 0.7, 2: 0.2}


def run_table_4(folder, *overrides):
    places = [f"out={folder / 'out'}", f"cache={folder / 'cache'}"]
    return bench.run("solar/table4", ["jobs=1", "reps=10", *places, *overrides])


def test_table_4_without_its_data_is_not_comparable(tmp_path):
    assert run_table_4(tmp_path).comparison["verdict"].tolist() == ["not comparable"] * 12


def test_table_4_runs_on_files_laid_out_like_the_authors(tmp_path, no_workers, no_figures):
    rng, names = np.random.default_rng(0), [f"feature{j}" for j in range(57)]
    for form, response in {"linear": "Price", "log": "logPrice"}.items():
        houses = pd.DataFrame(rng.standard_normal((200, 57)), columns=names)
        houses.insert(0, "const", 1.0)
        houses[response] = 10 + 3 * houses["feature1"] + rng.standard_normal(200)
        houses.to_csv(tmp_path / f"{form}.csv")
    results = run_table_4(tmp_path, *(f"params.{f}={tmp_path / f}.csv" for f in ("linear", "log")))

    summary = results.summary
    assert set(summary["metric"]) == {"size", "r2", *(f"selected[{name}]" for name in names)}
    assert summary.query("metric == 'selected[feature1]'")["estimate"].tolist() == [1] * 6
    assert len(results.comparison) == 12 and results.comparison["z"].notna().all()
