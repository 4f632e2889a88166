"""Well-known studies beyond the sparse linear model need nothing but YAML."""

from pathlib import Path

import pytest

import bench

pytestmark = pytest.mark.usefixtures("project", "no_workers", "no_figures")
FOLDER = Path(__file__).with_name("field_studies")
INFERENCE = {"coverage[true]", "coverage[false]", "interval_length[true]", "interval_length[false]"}
METRICS = {
    "fan_li": {"model_error", "tn", "fn"},
    "zou_hastie": {"model_error", "size"},
    "yuan_lin": {"model_error", "group_size", "group_psr", "group_fdr"},
    "li_zhong_zhu": {"min_model_size", "screened", "screened[76]"},
    "van_de_geer": INFERENCE | {"rejected[false]", "psr", "fwer"},
    "joudah": {"screened"},
    "friedman": {"model_error", "test_r2", "min_model_size", "importance_share[false]"},
}
# The largest grids are cut, for speed.
FEWER = {
    "li_zhong_zhu": ["dgp.design.p=2000", "dgp.design.rho=0.5"],
    "joudah": ["dgp.design.rho=0.6"],
    "van_de_geer": ["dgp.coef.s=3"],
}


@pytest.mark.parametrize("name", METRICS)
def test_every_metric_has_a_value_in_every_setting(name):
    results = bench.run(FOLDER / f"{name}.yaml", FEWER.get(name, []), reps=2)
    assert results.failures.empty and results.replicates["value"].notna().all()
    settings = {row["setting"] for row in results.provenance["rows"]}
    measured = results.replicates.groupby("setting")["metric"].agg(set).to_dict()
    assert measured == dict.fromkeys(settings, METRICS[name])
