"""Each format gives the numbers that were saved, or is named with a way to convert it."""

import bz2
import gzip
import io
import lzma
import pickle
import shutil
import subprocess
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import savemat

import dgps
from dgps.files import FileNote, plain

SAVED = Path(__file__).with_name("saved")
X = np.array([[1.5, 0, 3.5, 0, 5.5], [0, 2, 0, 4, 7]]).T
Y = np.array([0.1, 0.4, 0.2, 0.9, 0.6])
FRAME = pd.DataFrame({"a": X[:, 0], "b": X[:, 1], "y": Y})
CSV = FRAME.to_csv(index=False).encode()
ROWS = FRAME.to_csv(index=False, header=False)

pytestmark = pytest.mark.filterwarnings("ignore::dgps.files.FileNote")


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def savetxt(**options):
    return lambda path: np.savetxt(path, FRAME, **options)


SAME = {
    "a.zip": zipped({"d/": "", "d/a.csv": CSV, "__MACOSX/d/._a.csv": "x"}),
    "a.bz2": bz2.compress(CSV),
    "a.xz": lzma.compress(CSV),
    "a.feather": FRAME.to_feather,
    "old.dta": lambda path: FRAME.to_stata(path, write_index=False),
    "new.dta": lambda path: FRAME.to_stata(path, write_index=False, version=118),
    "records.npy": lambda path: np.save(path, FRAME.to_records(index=False)),
    "vectors.npz": lambda path: np.savez(path, **FRAME),
    "a.arff": "% made up\n@RELATION r\n"
    + "".join(f"@attribute {name} numeric\n" for name in FRAME)
    + f"@data\n{ROWS}",
    "spaces.txt": savetxt(header="a b y"),
    "commas.txt": savetxt(header="a,b,y", delimiter=","),
    "mixed.txt": savetxt(header="a, b, y"),
    "remarks.txt": savetxt(header="Trial 7 in May of 2020\na b y", footer="end of the data here"),
    "aligned.txt": savetxt(header="a b y", fmt="%8.3f"),
}


def assert_saved(data, names=("a", "b")):
    assert list(data.names) == list(names)
    np.testing.assert_array_equal(data.X, X)
    np.testing.assert_array_equal(data.y, Y)


@pytest.mark.parametrize("name", SAME)
def test_formats_give_the_saved_numbers(read, name):
    assert_saved(read(SAME[name], "y", name))


@pytest.mark.parametrize(
    ("name", "content", "response"),
    [
        ("a.csv", ROWS, "V3"),
        ("a.txt", savetxt(), "V3"),
        ("a.txt", savetxt(header="made by me"), "V3"),
        ("a.npy", lambda path: np.save(path, FRAME), "V3"),
        ("a.npz", lambda path: np.savez(path, X=X, y=Y[:, None]), "y"),
    ],
)
def test_columns_without_names_are_numbered(read, name, content, response):
    assert_saved(read(content, response, name), ["V1", "V2"])


def test_the_user_says_whether_there_is_a_header(read):
    assert len(read("400,402,410\n" + ROWS, 410).y) == 5
    assert len(read("400,402,410\n" + ROWS, None, header=False).y) == 6
    assert read(ROWS, "0.1", header=True).names == ["1.5", "0.0"]
    assert read("5.1,3.5,setosa\n4.9,3.1,setosa\n6.2,2.9,other\n", "V3").y.tolist() == [1, 1, 0]
    turned = FRAME.T.to_csv(index=False, header=False)
    assert_saved(read(turned, "V3", transpose=True), ["V1", "V2"])


@pytest.mark.parametrize("first", ["#", "# of visits"])
def test_a_name_may_begin_with_a_hash(read, first):
    assert_saved(read(f"{first},b,y\n{ROWS}", "y"), [first, "b"])


def test_a_commented_header_may_stand_above_text_and_a_row_is_no_comment(read):
    text = "# y,a,site\n1,2,u\n#N/A,3,v\n3,1,v\n4,1,u\n"
    with pytest.raises(ValueError, match=r"missing values in column 'y' \(line 3\)"):
        read(text, "y", encode=True)


def test_one_file_of_an_archive_is_chosen(read):
    assert_saved(read(zipped({"a.csv": CSV, "readme": "x"}), "y", "a.zip", sheet="a.csv"))


@pytest.mark.parametrize(
    "name",
    [
        *("sparse_columns.rds", "sparse_triplets.rds", "sparse_rows.rds", "dense.rds"),
        *("shuffled.rds", "longer.rds", "vectors.rds"),
    ],
)
def test_r_objects_are_joined_by_row_name(name):
    assert_saved(dgps.read_dataset(SAVED / name, "y"))


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_a_function_in_an_r_workspace_is_passed_over(tmp_path):
    (tmp_path / "a.csv").write_bytes(CSV)
    script = """frame <- read.csv("a.csv"); helper <- function(v) v + 1
    save(frame, helper, file = "a.rda", version = 2)"""
    subprocess.run(["Rscript", "-e", script], cwd=tmp_path, check=True)
    assert_saved(dgps.read_dataset(tmp_path / "a.rda", "y"))


@pytest.mark.parametrize("name", ["surv.rds", "times.rds"])
def test_survival_times_beside_an_r_matrix(name):
    data = dgps.read_dataset(SAVED / name, "time", event="status")
    np.testing.assert_array_equal(data.X, X)
    assert data.y.T.tolist() == [list(Y), [1, 0, 1, 1, 0]]


def test_r_columns_mean_what_they_mean_in_r():
    data = dgps.read_dataset(SAVED / "odd_columns.rds", "y", missing="impute")
    assert dict(zip(data.names, data.X.T.tolist(), strict=True)) == {
        "g": [1, 2, 3, 4, 5],
        "g (2)": [5, 4, 3, 2, 1],
        "text": [1, 3.5, 3, 4, 5],
        "coded": [1, 3, 3, 3, 5],
        "big": [52, 80, 34, 7, 9],
        "m.V1": list(X[:, 0]),
        "m.V2": list(X[:, 1]),
    }
    assert data.y.tolist() == [0, 1, 1, 0, 0]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("unmatched.rds", "cannot be matched one to one"),
        ("unknown_class.rds", r"'x' \(of class ddiMatrix\) cannot be read"),
        ("surv.rds", "'y' has the columns 'time', 'status'"),
    ],
)
def test_r_objects_that_do_not_fit_are_refused(name, cause):
    with pytest.raises(ValueError, match=cause):
        dgps.read_dataset(SAVED / name, "y")


def test_a_sas_zero_is_zero(read):
    content = (SAVED / "plain.xpt").read_bytes()
    start = content.index(b"HEADER RECORD*******OBS") + 80
    data = read(content[:start] + bytes(8) + content[start + 8 :], "y", "a.xpt")
    assert data.y[0] == 0 and data.X.shape == (30, 3)
    np.testing.assert_allclose(data.X[0], [0.13, -0.13, 0.64])


def test_statas_value_labels(read):
    frame = FRAME.assign(b=[1, 2, 99, 4, 5], y=[0, 1, 0, 0, 1])
    labels = {"y": {0: "well", 1: "ill"}, "b": {99: "refused"}}
    with pytest.warns(FileNote, match="`na_values=b=99`"):
        data = read(lambda path: frame.to_stata(path, value_labels=labels, write_index=False), "y")
    assert data.y.tolist() == [0, 1, 0, 0, 1] and data.X[2, 1] == 99


GEO = """\
!Series_title\t"Made up, by us"

!Sample_characteristics_ch1\t"group: case"\t"group: control"\t"age: 50"\t"group: case"
!Sample_characteristics_ch1\t"age: 31"\t"age: 42"\t"group: control"\t"age: 64"
!series_matrix_table_begin
"ID_REF"\t"GSM1"\t"GSM2"\t"GSM3"\t"GSM4"
"1007_s_at"\t1.5\t2.5\t3.5\t4.5
7892501\t5\t7\t6\t9
!series_matrix_table_end
"""


@pytest.mark.parametrize("transpose", [False, True])
def test_a_geo_series_matrix_offers_its_characteristics(read, transpose):
    with pytest.warns(FileNote, match="4 samples and 2 genes.*'group', 'age'"):
        data = read(gzip.compress(GEO.encode()), "group", keep="age", transpose=transpose)
    assert data.names == ["1007_s_at", "7892501", "age"] and data.y.tolist() == [1, 0, 0, 1]
    assert data.X.T.tolist() == [[1.5, 2.5, 3.5, 4.5], [5, 7, 6, 9], [31, 42, 50, 64]]


NAMED = [
    ("a.sav", b"$FL2@(#) IBM SPSS" + bytes(99), "SPSS file.*save it as CSV"),
    ("a.mat", lambda path: savemat(path, {"x": X}), "MATLAB"),
    ("a.pkl", pickle.dumps(FRAME), "pickle"),
    ("a.json", FRAME.to_json, "JSON"),
    ("a.svm", "1 1:0.5 3:2\n0 2:1\n", "LIBSVM"),
    ("a.ods", zipped({"content.xml": ""}), "OpenDocument"),
    ("a.zip", zipped({"a.csv": CSV, "b.csv": CSV}), "'a.csv', 'b.csv'; choose one"),
    ("a.npz", lambda path: sparse.save_npz(path, sparse.csr_array(X)), "SciPy sparse"),
    ("a.npy", lambda path: np.save(path, np.array([{}, {}])), "cannot be read as a NumPy array"),
    ("a.txt", GEO[:-26], "cut short"),
]


@pytest.mark.parametrize(("name", "content", "cause"), NAMED, ids=[case[0] for case in NAMED])
def test_other_formats_are_named(read, name, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content, "y", name)


LONG = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 3)).round(3), columns=[*"aby"])
TEXT = LONG.to_csv(index=False)
LAST = TEXT.splitlines()[-1]
QUICK = {
    "plain": (TEXT, {}),
    "every digit": ((LONG / 7e9).to_csv(index=False), {}),
    "Windows": ("\ufeff" + TEXT.replace("\n", "\r\n") + "\r\n\r\n", {}),
    "title": ("Trial 7\n\n" + TEXT.strip(), {}),
    "semicolons": (TEXT.replace(",", ";"), {}),
    "savetxt": ("# " + TEXT.replace(",", " "), {}),
    "no header": (TEXT.partition("\n")[2], {"response": "V3"}),
    "row names": (LONG.rename(index="s{}".format).to_csv(quoting=2), {}),
    "write.table": (LONG.to_csv(sep="\t", index_label=False), {}),
    "gaps": (TEXT + "1,,2\n1,NA,nan\n", {"missing": "drop"}),
    "infinity": (TEXT + "1,inf,2\n", {}),
    "total": (TEXT + ",".join(map(str, LONG.sum())), {}),
    "turned": (LONG.rename(index="g{}".format).to_csv(), {"response": "g50", "transpose": True}),
}
SLOW = {
    "footnote": (TEXT + "Source: us\n", {}),
    "empty row": (TEXT + ",,\n" + LAST, {}),
    "blank line": (TEXT + "\n" + LAST, {}),
    "ragged": (TEXT + "1,2\n1,2,3,4\n", {}),
    "NUL": (TEXT + "1,2\0,3\n", {}),
    "word": (TEXT + "1,<5,2\n", {}),
    "decimal commas": (TEXT.replace(",", ";").replace(".", ","), {}),
    "thousands or not": ("a;y\n" + "1;2\n" * 50 + "1.234;5\n", {}),
}


@pytest.mark.parametrize("case", QUICK | SLOW)
def test_the_quick_way_reads_as_the_slow_way_does(read, case, monkeypatch):
    content, options = (QUICK | SLOW)[case]

    def outcome():
        with warnings.catch_warnings(record=True, action="always") as notes:
            try:
                data = read(content, **{"response": "y"} | options)
            except ValueError as error:
                return str(error)
        told = [str(note.message) for note in notes]
        return data.X.tolist(), data.y.tolist(), data.names, list(data.places), told

    slow, stacked, original = outcome(), [], plain._stacked
    monkeypatch.setattr(plain, "MIN_BYTES", 0)
    monkeypatch.setattr(plain, "_stacked", lambda *a: stacked.append(original(*a)) or stacked[0])
    assert outcome() == slow
    assert bool(stacked) == (case in QUICK)
