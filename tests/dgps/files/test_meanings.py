"""What a column means is the user's to say, and what is inferred is told with its option."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest

from dgps.files import FileNote

RNG = np.random.default_rng(0)
BASE = pd.DataFrame(RNG.normal(10, 1, (12, 3)).round(2), columns=["a", "b", "outcome"])

pytestmark = pytest.mark.filterwarnings("ignore::dgps.files.FileNote")


def table(**columns):
    """Each new column repeats its comma list down the rows."""
    cells = {name: np.resize(text.split(","), 12) for name, text in columns.items()}
    return BASE.assign(**cells).to_csv(index=False)


@pytest.mark.parametrize(
    ("name", "cells", "value", "events"),
    [
        ("status", "0,1,2", 1, [0, 1, 0]),
        ("status", "0,1,2", [1, 2.0], [0, 1, 1]),
        ("status", "1,2,2", "1", [1, 0, 0]),
        ("CNSR", "0,1,1", 0, [1, 0, 0]),
        ("censored", "TRUE,FALSE,TRUE", "false", [0, 1, 0]),
        ("alive", "yes,no,no", False, [0, 1, 1]),
        ("status", "Relapse,lost,relapse", "RELAPSE", [1, 0, 1]),
        ("status", "0:LIVING,1:DECEASED,0:LIVING", (), [0, 1, 0]),
        ("status", "1:Recurred/Progressed,0:DiseaseFree,0:Free", (), [1, 0, 0]),
        ("censored", "dead,censored,dead", (), [1, 0, 1]),
    ],
)
def test_the_events_value(read, name, cells, value, events):
    data = read(table(**{name: cells}), event=name, event_value=value)
    assert data.y[:, 1].tolist() == events * 4


@pytest.mark.parametrize(
    "name", ["censored", "CNSR", "is_censored", "isCensored", "Alive", "OS.cnsr"]
)
def test_a_name_that_means_no_event_is_not_guessed_at(read, name):
    with pytest.raises(ValueError, match="`event_value=0` or `event_value=1`"):
        read(table(**{name: "0,1"}), event=name)


def test_a_name_that_is_used_both_ways_is_remarked_on(read):
    with pytest.warns(FileNote, match="may mean the opposite; `event_value`"):
        read(table(cens="0,1"), event="cens")


@pytest.mark.parametrize(
    ("cells", "positive", "y"),
    [
        ("cancer,control,control", (), [1, 0, 0]),
        ("AD,healthy,healthy", (), [1, 0, 0]),
        ("responder,non-responder,non-responder", (), [1, 0, 0]),
        ("No,Yes,yes ", (), [0, 1, 1]),
        ("cancer,control,control", "Control", [0, 1, 1]),
        ("I,II,III", ["II", "III"], [0, 1, 1]),
        ("1,2,2", 1, [1, 0, 0]),
    ],
)
def test_the_positive_class(read, cells, positive, y):
    assert read(table(y=cells), "y", positive=positive).y.tolist() == y * 4


@pytest.mark.parametrize("pattern", ["pq", "pqq", "ppq", "pqr", "rrpq"])
def test_renaming_labels_changes_no_number(read, pattern):
    def renamed(letters):
        cells = ",".join(pattern).translate(str.maketrans("pqr", letters))
        classes = ",".join(pattern.replace("r", "q")).translate(str.maketrans("pqr", letters))
        text = table(site=cells + ",", y=classes)
        return read(text, "y", encode=True, missing="impute")

    first, second = renamed("AMZ"), renamed("ZMA")
    np.testing.assert_array_equal(first.X, second.X)
    np.testing.assert_array_equal(first.y, second.y)


def test_every_one_of_three_labels_gets_a_column_unless_it_is_the_reference(read):
    text = table(site="B,A,C")
    assert read(text, encode=True).names[2:] == ["site=B", "site=A", "site=C"]
    assert read(text, encode=True, drop="site=a").names[2:] == ["site=B", "site=C"]
    assert read(table(sex="f,m"), encode=True, drop="sex=m").names[2:] == ["sex=f"]


@pytest.mark.parametrize("cells", ["0,1,3+", "1,2,3"])
def test_a_column_is_encoded_by_name(read, cells):
    data = read(table(children=cells), categorical="Children")
    assert data.names[2:] == [f"children={label}" for label in cells.split(",")]
    np.testing.assert_array_equal(data.X[:3, 2:], np.eye(3))


def test_labels_that_differ_in_case_are_merged_but_not_genotypes(read):
    text = table(site="Leeds,leeds,York,Leeds", gene="AA,Aa,aa")
    with pytest.warns(FileNote, match="read 'leeds' as 'Leeds'; `keep=site`"):
        assert read(text, encode=True).names[2:] == ["site=Leeds", "gene=AA", "gene=Aa", "gene=aa"]
    assert "site=leeds" in read(text, encode=True, keep="site").names


@pytest.mark.parametrize(
    ("codes", "rows"), [(-9, 6), (["-9.0", "Unknown"], 6), ({"u": -9}, 9), ("v=-9", 9)]
)
def test_further_spellings_of_missing(read, codes, rows):
    assert len(read(table(u="-9,1,2,3", v="1,-9,2,3"), na_values=codes, missing="drop").y) == rows


def test_a_word_among_numbers_may_mean_missing(read):
    assert len(read(table(u="<=5,7,8"), na_values="<=5", missing="drop").y) == 8


def test_na_may_be_a_label(read):
    text = table(region="EU,NA,APAC", u="1,2,3,NA")
    with pytest.raises(ValueError, match="`not_missing=region=NA`"):
        read(text, encode=True)
    with pytest.warns(FileNote, match="`not_missing=region=NA`"):
        read(text, encode=True, missing="impute")
    data = read(text, encode=True, missing="drop", not_missing={"region": "NA"})
    assert len(data.y) == 9 and data.X[:, data.names.index("region=NA")].sum() == 3


@pytest.mark.parametrize("name", ["patient_no", "MRN", "SUBJID", "USUBJID", "PATID", "Record ID"])
@pytest.mark.parametrize("visits", [1, 2])
def test_identifiers_are_left_out_unless_kept(read, name, visits):
    text = table(**{name: ",".join(str(1001 + i // visits) for i in range(12))})
    with pytest.warns(FileNote, match=f"`keep={name}`" + f".*`groups={name}`" * (visits > 1)):
        assert read(text).names == ["a", "b"]
    assert read(text, keep=name).names == ["a", "b", name]


@pytest.mark.parametrize("name", ["lipid", "uric_acid", "patients", "cases", "ACID"])
def test_measurements_are_not_taken_for_identifiers(read, name):
    with warnings.catch_warnings(action="error"):
        assert name in read(table(**{name: ",".join(map(str, range(30, 42)))})).names


def test_groups_are_no_predictor_and_follow_the_rows_that_stay(read):
    data = read(table(who="z,z,b,b,k,k", u="1,,3,4"), groups="who", missing="drop")
    assert data.names == ["a", "b", "u"]
    assert data.groups.tolist() == [0, 1, 1, 2, 0, 0, 1, 2, 2]
    assert data.places[1] == "line 4"


def with_rows(labels, *rows):
    frame = pd.concat([BASE, pd.DataFrame(rows).round(3)], ignore_index=True)
    if labels:
        frame["sample"] = [f"s{i}" for i in range(12)] + labels
    return frame.to_csv(index=False)


@pytest.mark.parametrize(
    ("labels", "rows"),
    [
        (["Total", "Mean", "Std Dev"], [BASE.sum(), BASE.mean(), BASE.std()]),
        (["Min", "Max"], [BASE.min(), BASE.max()]),
        (["N", "Median:", "IQR"], [BASE.count(), BASE.median(), BASE.std()]),
        (["Media", "Desviación"], [BASE.mean(), BASE.std()]),
        ([], [BASE.mean(), BASE.min()]),
        ([], [BASE.std()]),
    ],
)
def test_every_summary_row_is_named_or_left_out(read, labels, rows):
    text = with_rows(labels, *rows)
    lines = ", ".join(f"line {14 + k}" for k in range(len(rows)))
    with pytest.raises(ValueError, match=f": {lines} sums? up"):
        read(text)
    np.testing.assert_array_equal(read(text, summary_rows="drop").y, BASE["outcome"])
    assert len(read(text, summary_rows="keep").y) == 12 + len(rows)


def test_subtotals_among_the_rows_are_found(read):
    text = with_rows(["s12"], BASE.iloc[0]).replace("s5", "North Total")
    with pytest.raises(ValueError, match="line 7 sums up"):
        read(text)


def test_ordinary_rows_are_not_summaries(read):
    assert len(read(table(rating="good,poor,average"), encode=True).y) == 12
    rng = np.random.default_rng(1)
    for _ in range(40):
        scores = rng.integers(1, 6, (rng.integers(8, 40), 4))
        assert len(read(pd.DataFrame(scores, columns=[*"abcy"]).to_csv(), "y").y) == len(scores)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"event": "s", "event_value": 7}, "never holds '7'; its values are '0', '1', '2'"),
        ({"event": "s"}, "name the event with `event_value`"),
        ({"event_value": 1}, "needs `event`"),
        ({"event": "s", "positive": 1}, "use `event_value`"),
        ({"groups": "outcome"}, "must all differ"),
        ({"groups": "one"}, "all the same"),
        ({"categorical": "t"}, "there is no column 't'"),
        ({"na_values": "aa=9"}, "did you mean 'a'"),
        ({"categorical": "s", "drop": "s=9"}, "there is no label 's=9'"),
    ],
)
def test_options_that_cannot_hold_are_refused(read, options, cause):
    with pytest.raises(ValueError, match=re.escape(cause)):
        read(table(s="0,1,2", one="1"), **options)
