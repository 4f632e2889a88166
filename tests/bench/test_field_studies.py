"""The wider field's studies run, and take a user's method by one override."""

from pathlib import Path

import pytest

import bench

pytestmark = pytest.mark.usefixtures("project", "no_workers", "no_figures")
INTERVALS = {"coverage[true]", "coverage[false]", "interval_length[true]", "interval_length[false]"}
METRICS = {
    "fan_li": {"model_error", "tn", "fn"},
    "zou_hastie": {"model_error", "size", "psr"},
    "yuan_lin": {"model_error", "group_size", "group_psr", "group_fdr"},
    "li_zhong_zhu": {"min_model_size", "screened"},
    "van_de_geer": INTERVALS | {"psr", "fwer"},
    "joudah": {"screened"},
    "friedman": {"model_error", "test_r2", "psr", "fdr", "min_model_size"},
}
# The largest grids are cut, for speed.
FEWER = {
    "li_zhong_zhu": ["dgp.design.p=100", "dgp.design.rho=0.5"],
    "joudah": ["dgp.design.rho=0.6", "dgp.coef.s=3"],
    "van_de_geer": ["dgp.coef.s=3", "dgp.design.p=40"],
    "friedman": ["dgp.n=50"],
}
MODULE = """
from sklearn.linear_model import Lasso

class Mine(Lasso):
    pass
"""


@pytest.mark.parametrize("name", METRICS)
def test_every_metric_has_a_value_and_a_users_method_joins(name):
    Path("my_method.py").write_text(MODULE)
    overrides = [*FEWER.get(name, []), "+methods.mine._target_=my_method.Mine"]
    results = bench.run(f"field/{name}", overrides, reps=1)
    assert results.failures.empty and results.replicates["value"].notna().all()
    settings = {row["setting"] for row in results.provenance["rows"]}
    measured = results.replicates.groupby("setting")["metric"].agg(set).to_dict()
    assert measured == dict.fromkeys(settings, METRICS[name])
    mine = results.replicates.query("method == 'mine'")
    assert set(mine["metric"]) == METRICS[name] - INTERVALS
