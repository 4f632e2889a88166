"""A user's own printed table, as it is typed from a paper or saved from a spreadsheet."""

from pathlib import Path

import pandas as pd
import pytest

import bench
from bench.compose.study import compose
from bench.plan.planner import make_plan

PLAIN = """\
setting,method,metric,value,spread
n=30,greedy,psr,0.93,0.02
n=60,guess,fdr,0.70,
"""


@pytest.fixture
def printed(project):
    project.add("paper: {file: printed.csv, citation: Someone (2020), replicates: 20}\n")

    def read(text, encoding="utf-8"):
        (project.folder / "printed.csv").write_bytes(text.encode(encoding))
        return make_plan(compose(project.study)).printed

    return read


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace(",", "\t").replace("\n", "\r\n"),
        PLAIN.upper().replace("N=30", "n = 30.0"),
        "Table 2, by setting and method\n,,\n" + PLAIN.replace("\n", "\n,,,,\n\n"),
        PLAIN.replace("0.93,0.02", "93% (2%),").replace("0.70", "70 %"),
        PLAIN.replace("0.93,0.02", "0.93 (0.02)"),
        PLAIN.replace("0.93,0.02", '".93 ± .02",'),
        PLAIN.replace("0.93,0.02", '"0,93","0,02"').replace("0.70", '"0,70"'),
        "\ufeffvalue, metric, method, setting, spread\n"
        "0.93, psr, greedy, n=30, (0.02)\n0.70,FDR,guess,n=60",
    ],
)
def test_other_spellings_give_the_same_values(printed, text):
    assert printed(text) == printed(PLAIN) == printed(text, "utf-16")
    assert [record["value"] for record in printed(text)] == ["0.93", "0.70"]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("greedy", "gready", "line 2; did you mean 'greedy'"),
        ("n=60", "n=600", "line 3; did you mean 'n=60'"),
        ("psr", "tpr", "unknown metric 'tpr' in printed.csv, line 2"),
        ("0.93", "high", "line 2: the value 'high' is not a number"),
        ("0.93,0.02", "0,93,0,02", "line 2 has more cells"),
        ("0.70", '"0,70"', "line 3: 0,70 is not written as the other"),
        ("n=60,guess,fdr", "N=30,greedy,PSR", "line 3 gives the same result as line 2"),
        ("spread", "sprad", "did you mean 'spread'"),
        ("spread", "statistic", "line 2: the statistic '0.02' is not"),
        ("value", "mean", "no line of printed.csv is a header"),
        (PLAIN.partition("\n")[2], 'n=30,guess,psr,"1,234"', "decimal comma or a thousands mark"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_line(printed, old, new, cause):
    with pytest.raises(bench.UsageError, match=cause):
        printed(PLAIN.replace(old, new))


def test_zeros_that_a_spreadsheet_dropped_do_not_loosen_the_verdict(printed):
    with pytest.warns(UserWarning, match="lost its trailing zeros"):
        assert printed(PLAIN.replace("fdr,0.70", "psr,1"))[1]["value"] == "1.00"


def test_it_gets_verdicts_that_outlast_the_file_and_can_fail_a_strict_run(
    project, printed, no_workers, no_figures
):
    lines = ["n=30,greedy,psr,1.00,", "n=60,guess,psr,0.35,sd", "n=60,greedy,fdr,0.99,q90"]
    printed("\n".join(["setting,method,metric,value,statistic", *lines]))
    assert project.run("reps=20").status == 0 and project.run("reps=20", "--strict").status == 1
    assert project.run("reps=20", "--strict", "only.methods=guess", out="part").status == 0
    assert Path("out/tables/table_vs_paper.md").is_file()

    project.run("reps=20", "methods.greedy.k=1,3", out="swept")
    assert project.cli("run", "swept/config.yaml", "out=again").status == 0
    project.run("reps=20", "methods.greedy.k=1", out="changed")
    (project.folder / "printed.csv").unlink()
    for folder in ("out", "swept", "again"):
        assert bench.load(folder).comparison["verdict"].tolist() == ["agrees", "agrees", "differs"]
    verdicts = pd.read_csv("changed/comparison.csv")["verdict"].tolist()
    assert verdicts == ["not comparable", "agrees", "not comparable"]


RATIOS = """\
setting,method,metric,value,statistic,relative_to,ratio
n=30,greedy,model_error,20.8%,median,guess,per_replicate
n=30,greedy,model_error,1.30,,,
"""
BARE = "setting,method,metric,value\nn=30,greedy,model_error,20.8\n"
TABLE = "tables: [{metrics: [model_error], relative_to: guess, ratio: per_replicate, %s}]\n"


def meaning(record):
    return [record[name] for name in ("value", "statistic", "relative_to", "ratio")]


@pytest.mark.parametrize(
    "text",
    [
        RATIOS,
        RATIOS.upper().replace("_TO", " to").replace("PER_", "per "),
        RATIOS.replace(",", ";").replace(".", ",").replace("per_", "Per-"),
    ],
)
def test_a_printed_value_may_be_a_ratio(printed, text):
    assert [meaning(record) for record in printed(text)] == [
        ["0.208", "median", "guess", "per_replicate"],
        ["1.30", "mean", "", "of_estimates"],
    ]


@pytest.mark.parametrize(
    ("text", "keys"), [(BARE.replace("20.8", "20.8%"), ""), (BARE, ", percent: true")]
)
def test_a_percentage_is_the_ratio_that_the_table_shows(project, printed, text, keys):
    project.add(TABLE % f"statistic: median{keys}")
    assert meaning(printed(text)[0]) == ["0.208", "median", "guess", "per_replicate"]


def test_a_plain_number_under_a_table_of_ratios_is_questioned(project, printed):
    project.add(TABLE % "statistic: median")
    with pytest.warns(UserWarning, match="line 2: model_error is compared as it is"):
        assert meaning(printed(BARE)[0]) == ["20.8", "mean", "", "of_estimates"]


def test_a_column_that_is_not_read_is_named(printed):
    with pytest.warns(UserWarning, match="not read: 'versus'"):
        assert len(printed(PLAIN.replace("spread", "versus"))) == 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PLAIN.replace("0.93", "93"), "line 2: the mean of psr cannot be 93, .* type it as 93%"),
        (BARE.replace("20.8", "-2"), "cannot be -2, which is below 0"),
        (RATIOS.replace("guess", "gues"), "line 2; did you mean 'guess'"),
        (RATIOS.replace("per_replicate", "each"), "line 2: the ratio 'each' is not"),
    ],
)
def test_a_value_or_a_ratio_that_cannot_be_is_refused(printed, text, cause):
    with pytest.raises(bench.UsageError, match=cause):
        printed(text)


@pytest.mark.parametrize("count", ["1000", "1 000", "1000.0", "1e+03", "1.00E+03"])
def test_a_count_of_replicates_may_be_written_as_any_number(printed, count):
    text = f"setting,method,metric,value,replicates\nn=30,greedy,psr,0.93,{count}"
    assert printed(text)[0]["replicates"] == "1000"
