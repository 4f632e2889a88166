"""Files as people save them give the clean file's numbers, or a message that names the cause."""

import csv
import gzip
import io
import tracemalloc
import warnings

import numpy as np
import pandas as pd
import pytest
import rdata
from hypothesis import given
from hypothesis import strategies as st

import dgps
from dgps.errors import DataNotSuppliedError
from dgps.files import FileNote

CLEAN = """\
âge,dose µg,score,outcome
71,1017.9,-2.325,-0.1285
58,1825.44,-0.219,1.3665
50,673.6,-1.246,-0.6652
36,2352.37,0.732,0.3515
38,866.64,-0.544,0.9035
"""
HEADER, *LINES = CLEAN.splitlines()
FRAME = pd.read_csv(io.StringIO(CLEAN))
NAMED = FRAME.set_axis(pd.Index([f"p{i}" for i in range(5)], dtype=object))
SEMICOLONS = CLEAN.replace(",", ";")
COMMAS = SEMICOLONS.replace(".", ",")

pytestmark = pytest.mark.filterwarnings("ignore::dgps.files.FileNote")


def assert_clean(data):
    assert list(data.names) == ["âge", "dose µg", "score"]
    np.testing.assert_array_equal(data.X, FRAME.iloc[:, :3])
    np.testing.assert_array_equal(data.y, FRAME["outcome"])


def with_column(name, *cells):
    rows = zip([HEADER, *LINES], [name, *cells], strict=True)
    return "".join(f"{line},{cell}\n" for line, cell in rows)


def workbook(**sheets):
    def save(path):
        with pd.ExcelWriter(path, engine="openpyxl") as writer:
            for name, frame in sheets.items():
                frame.to_excel(writer, sheet_name=name, index=False)

    return save


SAME_TEXT = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "UTF-16 big-endian": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "code page": CLEAN.encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "Mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "semicolons": SEMICOLONS,
    "bars": CLEAN.replace(",", "|"),
    "aligned with spaces": CLEAN.replace("dose µg", '"dose µg"').replace(",", "   "),
    "declared separator": "sep=;\n" + SEMICOLONS,
    "decimal commas": COMMAS,
    "decimal commas and tabs": COMMAS.replace(";", "\t"),
    "decimal commas in quotes": FRAME.to_csv(index=False, decimal=","),
    "thousands commas": CLEAN.replace("1017.9", '"1,017.9"'),
    "thousands points": COMMAS.replace("1017,9", "1.017,9"),
    "thousands spaces": COMMAS.replace("1017,9", "1\N{NO-BREAK SPACE}017,9"),
    "exponents and signs": CLEAN.replace("1017.9", "+1.0179E3").replace("0.732", ".732"),
    "typographic minus": CLEAN.replace("-", "\N{MINUS SIGN}"),
    "full-width digits": CLEAN.replace("673.6", "\uff16\uff17\uff13\uff0e\uff16"),
    "quotes": FRAME.to_csv(index=False, quoting=csv.QUOTE_ALL),
    "line break in a name": CLEAN.replace("dose µg", '"dose\nµg"'),
    "stray spaces": CLEAN.replace(",", " , ").replace("\n", "\N{NO-BREAK SPACE}\n"),
    "letter case": CLEAN.replace("outcome", "OutCome"),
    "title": "Trial 7, final\n\n" + CLEAN,
    "padded title": "Trial 7,,,\n,,,\n" + CLEAN,
    "title over semicolons": "Trial 7, final; 2024\n" + COMMAS,
    "export details": "# Rows,5\n# Source: registry\n" + CLEAN,
    "group names": "Baseline,,,Result\n" + CLEAN,
    "title as wide as the table": "Trial 7, Leeds, final, May\n" + CLEAN,
    "footnote": CLEAN + "\nSource: registry\n",
    "empty rows": CLEAN.replace("\n50", "\n\n  \n,,,\n50") + ",,,\n\n",
    "empty columns": "".join(f",{line},\n" for line in [HEADER, *LINES]),
    "separator after data only": HEADER + "\n" + "".join(f"{line},\n" for line in LINES),
    "row names": NAMED.to_csv(),
    "row names with a heading": NAMED.to_csv(index_label="who"),
    "row numbers": FRAME.to_csv(),
    "row numbers saved twice": FRAME.to_csv(index_label="Unnamed: 0"),
    "identifier last": with_column("Patient ID", 11, 12, 15, 13, 19),
    "write.table": NAMED.to_csv(sep=" ", index_label=False),
    "write.table with row numbers": FRAME.to_csv(sep="\t", index_label=False),
}


@pytest.mark.parametrize("variant", SAME_TEXT)
def test_text_as_people_save_it(read, variant):
    assert_clean(read(SAME_TEXT[variant]))


SAME_OTHERWISE = {
    "a.xlsx": lambda path: FRAME.to_excel(path, index=False),
    "offset.XLSX": lambda path: NAMED.to_excel(path, startrow=2, startcol=1, engine="openpyxl"),
    "text.xlsx": workbook(data=pd.read_csv(io.StringIO(COMMAS), sep=";", dtype=str)),
    "mixed.xlsx": workbook(data=FRAME.astype(object).replace(673.6, "673,6")),
    "notes.xlsx": workbook(notes=pd.DataFrame({"About": ["Trial 7"]}), data=FRAME),
    "really text.xls": CLEAN.replace(",", "\t"),
    "a.parquet": FRAME.to_parquet,
    "named.parquet": NAMED.to_parquet,
    "text.parquet": FRAME.astype(str).to_parquet,
    "a.rds": lambda path: rdata.write_rds(path, NAMED),
    "a.RData": lambda path: rdata.write_rda(path, {"trial": FRAME, "seed": np.array([1])}),
    "apart.rda": lambda path: rdata.write_rda(
        path, {"x": FRAME.iloc[:, :3], "outcome": FRAME["outcome"].to_numpy()}
    ),
}


@pytest.mark.parametrize("name", SAME_OTHERWISE)
def test_other_formats(read, name):
    assert_clean(read(SAME_OTHERWISE[name], name=name))


GENES_IN_ROWS = {
    "a.csv": NAMED.T.to_csv(index_label="gene"),
    "numbered.csv": FRAME.T.to_csv(index_label="gene"),
    "r.tsv": NAMED.T.to_csv(sep="\t", index_label=False),
    "titled.csv": "Expression\n" + NAMED.T.to_csv(sep=";", decimal=","),
    "no samples.csv": FRAME.iloc[:, [3, 0, 1, 2]].T.to_csv(header=False),
    "a.xlsx": NAMED.T.to_excel,
    "a.parquet": NAMED.T.to_parquet,
    "column.parquet": NAMED.T.reset_index().to_parquet,
    "a.rds": lambda path: rdata.write_rds(
        path, NAMED.set_axis(NAMED.columns.astype(object), axis=1).T
    ),
}


@pytest.mark.parametrize("name", GENES_IN_ROWS)
def test_variables_in_rows(read, name):
    assert_clean(read(GENES_IN_ROWS[name], name=name, transpose=True))


def test_annotations_of_genes_can_be_dropped(read):
    text = "probe,symbol,s1,s2,s3\n007,TP53,1.5,2.5,3.5\n1.10,MYC,4.5,5.5,6.5\nclass,,AML,ALL,AML\n"
    data = read(text, "class", transpose=True, drop="Symbol")
    assert data.names == ["007", "1.10"]
    assert data.X.tolist() == [[1.5, 4.5], [2.5, 5.5], [3.5, 6.5]]
    assert data.y.tolist() == [1, 0, 1]


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", ["Größe", "Blutdruck €", "outcome"]),
        ("cp1250", ["věk", "tlak", "přežití"]),
        ("cp1251", ["возраст", "давление", "outcome"]),
        ("cp1253", ["ηλικία", "πίεση", "έκβαση"]),
        ("cp932", ["年齢", "血圧", "結果"]),
    ],
)
def test_code_pages_are_guessed_aloud(read, page, names):
    content = (",".join(names) + "\n1,2,3\n4,5,7\n").encode(page)
    with pytest.warns(FileNote, match=page):
        assert read(content, names[2]).names == names[:2]


def test_a_stated_encoding_wins(read):
    assert read("věk,y\n1,2\n3,5\n".encode("cp1250"), "y", encoding="cp1250").names == ["věk"]


@pytest.mark.parametrize(("decimal", "first"), [(".", 1.234), (",", 1234)])
def test_a_stated_decimal_mark_settles_doubt(read, decimal, first):
    assert read("x;y\n1.234;1\n5.678;2\n", "y", decimal=decimal).X[0, 0] == first


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=2, max_size=2))
def test_every_digit_is_kept(tmp_path_factory, values):
    path = tmp_path_factory.getbasetemp() / "digits.csv"
    path.write_text("x,y\n" + "".join(f"{value!r},0\n" for value in values))
    assert dgps.read_dataset(path, "y").X[:, 0].tolist() == values


REFUSED = [
    ("", {}, "the file is empty"),
    (HEADER, {}, "no rows of data below line 1"),
    (b"\x89PNG\0\0\0\0" * 9, {}, "not a CSV"),
    (b"PK\x03\x04 cut short", {}, "cannot be read as an Excel workbook"),
    (CLEAN.replace("673.6", "673.6\0"), {}, "line 4 holds a NUL"),
    (b"PAR1 cut short", {}, "cannot be read as Parquet"),
    (CLEAN, {"name": "a.rda"}, "cannot be read as R data"),
    (gzip.compress(CLEAN.encode())[:-20], {}, "ended before"),
    (CLEAN.encode("cp1252"), {"encoding": "utf-8"}, "cannot be read as utf-8"),
    (CLEAN, {"response": "outcom"}, "did you mean 'outcome'"),
    (CLEAN, {"response": "z"}, "the columns are 'âge', "),
    (CLEAN, {"drop": ["scor"]}, "did you mean 'score'"),
    (CLEAN, {"drop": "outcome"}, "must all differ"),
    (CLEAN, {"drop": ["âge", "dose µg", "score"]}, "no column is left"),
    (CLEAN, {"missing": "mean"}, "missing must be"),
    (CLEAN, {"sheet": "a"}, "Excel and R data files only"),
    (CLEAN, {"transpose": True}, "leave out `transpose`"),
    (NAMED.T.to_csv(), {}, "use `transpose`"),
    (with_column("OUTCOME", *"12345"), {"response": "Outcome"}, "any of 2 columns"),
    (with_column("", "", 4, "", "", ""), {}, "no name.*'unnamed 5'"),
    (with_column("site", *"ababa"), {}, r"text in column 'site' \(a\)"),
    (with_column("site", *"abcde"), {"encode": True}, "'site' has 5 labels"),
    ("w,y\n1.5 kg,1\n2.5 kg,2\n3.5 kg,4\n", {"response": "y"}, "text in column 'w'"),
    (CLEAN.replace("673.6", "<5"), {"encode": True}, "'dose µg' .* line 4 has '<5'"),
    (CLEAN.replace("673.6", "Inf"), {"missing": "impute"}, "'dose µg' .* line 4 has 'inf'"),
    (SEMICOLONS.replace("673.6", "673,6"), {}, "line 4 has '673,6'"),
    (CLEAN.replace("673.6", "673,6"), {}, "line 4 has 5 fields"),
    (CLEAN.replace("673.6,", ""), {"missing": "impute"}, "line 4 has 3 fields"),
    (with_column("note", "a", '"b', "c", "d", "e"), {"drop": "note"}, "line 3 .* quote"),
    (CLEAN.replace("outcome\n", "outcome\nyr,µg,-,-\n"), {}, "line 2 has '-'"),
    (NAMED.to_csv() + "Total,1,2,3,4\n", {}, "line 7 sums up"),
    (CLEAN + ",".join(map(str, FRAME.sum())), {}, "line 7 sums up"),
    ("x;y\n1.234;1\n5.678;2\n", {"response": "y"}, "'1.234' may be a decimal mark"),
    ("x\ty\n1,234\t1\n5,678\t2\n", {"response": "y"}, "'1,234' may be a decimal mark"),
    (with_column("y", *"abcab"), {"response": "y"}, "two labels, but has 3: 'a', 'b', 'c'"),
    (with_column("e", *"01201"), {"response": "âge", "event": "e"}, "'e' must hold 1 for an"),
    (with_column("e", *"01101"), {"event": "e"}, "at least 0, but line 2 has '-0.1285'"),
    (with_column("z", *[""] * 5), {"missing": "impute"}, "'z' has no values"),
    (workbook(a=FRAME, b=FRAME), {"name": "a.xlsx"}, "tables 'a', 'b'; choose one"),
]


@pytest.mark.parametrize(("content", "options", "cause"), REFUSED, ids=[r[2] for r in REFUSED])
def test_refusals_name_the_cause(read, content, options, cause):
    with pytest.raises(ValueError, match=cause):
        read(content, **options)


def test_no_file(tmp_path):
    with pytest.raises(DataNotSuppliedError):
        dgps.read_dataset(None, "y")
    with pytest.raises(ValueError, match=r"absent\.csv: No such file"):
        dgps.read_dataset(tmp_path / "absent.csv", "y")


def test_a_sheet_is_chosen_in_any_case(read):
    assert_clean(read(workbook(Old=2 * FRAME, New=FRAME), name="a.xlsx", sheet="new"))


@pytest.mark.parametrize("gap", ["", "NA", "n/a", "NaN", "#DIV/0!", "."])
def test_missing_values_are_refused_by_column(read, gap):
    with pytest.raises(ValueError, match=r"missing values in column 'dose µg' \(line 4\)"):
        read(CLEAN.replace("673.6", gap))


def test_missing_values_on_request(read):
    gaps = with_column("site", "a", "", "b", "b", "a").replace("673.6", "").replace("0.9035", "NA")
    rows, columns, imputed = (
        read(gaps, missing=how, encode=True) for how in ("drop", "drop-columns", "impute")
    )
    assert rows.X[:, 0].tolist() == [71, 36]
    assert columns.names == ["âge", "score"]
    assert imputed.X[2, 1] == 1825.44
    assert imputed.X[:, 3].tolist() == [0, 1, 1, 1]
    assert columns.y.tolist() == imputed.y.tolist() == FRAME["outcome"][:4].tolist()


@pytest.mark.parametrize("name", ["a.parquet", "a.rds"])
def test_factors_are_labels_and_typed_gaps_are_missing(read, name):
    frame = FRAME.assign(
        stage=pd.Categorical(list("12121")), n=pd.array([1, None, 3, 4, 4], "Int32")
    )
    save = frame.to_parquet if name == "a.parquet" else lambda path: rdata.write_rds(path, frame)
    with pytest.raises(ValueError, match="text in column 'stage'"):
        read(save, name=name)
    data = read(save, name=name, encode=True, missing="impute")
    assert data.names[3:] == ["stage=2", "n"]
    assert data.X[:, 3:].T.tolist() == [[0, 1, 0, 1, 0], [1, 3.5, 3, 4, 4]]


@pytest.mark.parametrize(
    ("no", "yes"), [("0", "1"), ("1", "2"), ("FALSE", "TRUE"), ("Alive", "Dead"), ("no", "yes")]
)
def test_events(read, no, yes):
    data = read(with_column("status", no, yes, yes, no, yes), "âge", event="Status")
    assert data.y.T.tolist() == [[71, 58, 50, 36, 38], [0, 1, 1, 0, 1]]


@pytest.mark.parametrize(("zero", "one"), [("ALL", "AML"), ("control", "case")])
def test_class_labels(read, zero, one):
    with pytest.warns(FileNote, match=f"0 for '{zero}' and 1 for '{one}'"):
        assert read(with_column("y", one, zero, one, one, zero), "y").y.tolist() == [1, 0, 1, 1, 0]


def test_names_are_kept_and_repeats_numbered(read):
    data = read("<b>,50%_a,=1+1,007,g,g,g (2),y\n1,2,3,4,5,6,7,8\n2,1,4,3,6,5,8,7\n", "y")
    assert data.names == ["<b>", "50%_a", "=1+1", "007", "g", "g (3)", "g (2)"]


@pytest.mark.parametrize(
    ("content", "options", "told"),
    [
        (SAME_TEXT["title"], {}, "line 3 as the header"),
        (SAME_TEXT["footnote"], {}, "below the table: line 8"),
        (SAME_TEXT["row names"], {}, "'p0', 'p1' and 3 more as row names"),
        (COMMAS, {}, "decimal comma"),
        (CLEAN.replace("1017.9", '"1,017"'), {}, "'1,017' as separating thousands"),
        (CLEAN.replace("673.6", ""), {"missing": "drop"}, "1 of 5 rows .* line 4"),
        (CLEAN.replace("673.6", ""), {"missing": "drop-columns"}, "Left out .* 'dose µg'"),
        (CLEAN.replace("673.6", ""), {"missing": "impute"}, "Imputed .* 'dose µg'"),
        ("No,x,outcome\n1,5,3\n2,4,1\n3,7,8\n", {}, "'No' counts the rows"),
        ("\n".join(LINES), {"response": None}, "holds only numbers"),
    ],
)
def test_nothing_is_left_out_silently(read, content, options, told):
    with pytest.warns(FileNote, match=told):
        read(content, **options)


def test_a_clean_file_needs_no_note(read):
    with warnings.catch_warnings(action="error"):
        assert_clean(read(CLEAN))


def test_cells_never_all_become_python_strings(read):
    X = np.random.default_rng(0).standard_normal((400, 500)).round(6)
    content = pd.DataFrame(X).add_prefix("g").to_csv(index=False).encode()
    read(CLEAN)
    tracemalloc.start()
    data = read(content, "g0")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    np.testing.assert_array_equal(data.X, X[:, 1:])
    assert peak < 6 * X.nbytes
