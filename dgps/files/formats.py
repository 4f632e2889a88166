"""Opening each kind of file as a `DataTable`."""

import bz2
import gzip
import lzma
import re
from dataclasses import replace
from io import BytesIO, StringIO
from pathlib import Path, PurePosixPath
from zipfile import ZipFile

import numpy as np
import pandas as pd

from dgps.files import text
from dgps.files.delimited import read_delimited
from dgps.files.frames import choose, from_frame, from_objects, library
from dgps.files.layout import Sheet, find_table
from dgps.files.names import find, numbered
from dgps.files.numbers import parse
from dgps.files.options import Options
from dgps.files.table import DataTable, listing, note

R_SUFFIXES = {".rda", ".rdata", ".rds"}
COMPRESSIONS = {rb"\x1f\x8b": gzip, rb"BZh\d1AY": bz2, rb"\xfd7zXZ\0": lzma}
# How each kind of file begins.
R_DATA = re.compile(rb"RD[AX][23]\n|X\n\x00{3}[\x02\x03]")
STATA = re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00")
SAS_DATA = bytes(12) + b"\xc2\xea\x81\x60"
ARFF = re.compile(rb"(?i)(\xef\xbb\xbf)?(\s|%[^\n]*\n)*@relation\s")
UNPACK = "unpack it, and name the table's own file"
NOT_READ = {
    rb"\$FL[23]": "an SPSS file; in SPSS save it as CSV, or in R use "
    "saveRDS(haven::read_sav(FILE), 'data.rds')",
    rb"(?s).{0,500}SPSS PORT FILE": "an SPSS portable file; in SPSS save it as CSV",
    rb"HEADER RECORD\*+LIBV8|\*\*COMPRESSED\*\*": "a SAS transport file of version 8 or from "
    "CPORT; in SAS save it as CSV with PROC EXPORT",
    rb"MATLAB \d": "a MATLAB file; in MATLAB save it as CSV with writetable or writematrix",
    rb"\x89HDF": "an HDF5 file, such as h5ad or loom; load it in Python, and save it with to_csv",
    rb"\x80[\x02-\x05]": "a Python pickle, which could run code; load it, and save it with to_csv",
    rb"SQLite format": "an SQLite database; export the table as CSV",
    rb"%%MatrixMarket": "a Matrix Market file; in R use saveRDS(Matrix::readMM(FILE), 'x.rds')",
    rb'\s*(\[\s*[\[{]|\{\s*")': "JSON; in Python use pandas.read_json(FILE).to_csv('data.csv')",
    rb"(?i)\s*<(\?xml|!doctype|html|table)": "XML or HTML; save it as CSV from a spreadsheet",
    rb"[-+.\d]+( \d+:[-+.\deE]+)+ ?\r?\n": "in LIBSVM's format; read it with scikit-learn's "
    "load_svmlight_file, and save X and y with numpy.savez",
    rb"%PDF": "a PDF document; copy the table to a spreadsheet, and save it as CSV",
    rb"(?s).{257}ustar": f"a tar archive; {UNPACK}",
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": f"a 7z, RAR or Zstandard archive; {UNPACK}",
}
# A member that shows what a zip archive really is.
NOT_READ_ZIPPED = {
    "content.xml": "an OpenDocument file",
    "xl/workbook.bin": "a binary Excel workbook",
    "word/document.xml": "a Word document",
    "Index/Document.iwa": "an Apple Numbers file",
}


def read_table(path: Path, options: Options) -> DataTable:
    return _opened(path.read_bytes(), path.suffix.lower(), options)  # once, for it may be a pipe


def _opened(content: bytes, suffix: str, options: Options) -> DataTable:
    """Open a file by its content, since many an ".xls" is text."""
    for start, module in COMPRESSIONS.items():
        if re.match(start, content):
            with library("a compressed file"):
                content = module.decompress(content)
    if content.startswith(b"PK\x03\x04"):
        return _archive(content, suffix, options)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return _workbook(content, "xlrd", options)
    if suffix in R_SUFFIXES or R_DATA.match(content):
        from dgps.files.r_objects import read_objects  # slow to import

        with library("R data", "; save one plain data frame or matrix with saveRDS"):
            objects, unread = read_objects(content)
        return from_objects(objects, options, unread)
    if options.sheet is not None:
        raise ValueError("`sheet` applies to archives, Excel and R data files only")
    for pattern, kind in NOT_READ.items():
        if re.match(pattern, content[:4096]):
            raise ValueError(f"this is {kind}")
    frame = _stored_frame(content)
    return read_delimited(content, options) if frame is None else from_frame(frame, options)


def _archive(content: bytes, suffix: str, options: Options) -> DataTable:
    with library("a zip archive" if suffix in (".zip", ".npz") else "an Excel workbook"):
        archive = ZipFile(BytesIO(content))
    members = [
        name
        for name in archive.namelist()
        if not re.search(r"(^|/)(\.|__MACOSX)|/$", name)  # what a Mac adds, and folders
    ]
    for member, kind in NOT_READ_ZIPPED.items():
        if member in members:
            raise ValueError(f"this is {kind}; save the table as CSV or .xlsx")
    if "[Content_Types].xml" in members:
        return _workbook(content, "openpyxl", options)
    if members and all(name.endswith(".npy") for name in members):
        with library("NumPy arrays"), np.load(BytesIO(content)) as saved:
            arrays = {name: saved[name] for name in saved}
        if {"indptr", "row"} & arrays.keys() and "format" in arrays:
            raise ValueError("this is a SciPy sparse matrix; save X.toarray() and y with savez")
        frames = {name: _array(x, name) for name, x in arrays.items() if x.ndim in (1, 2)}
        return from_objects(frames, options)
    return _member(archive, members, options)


def _member(archive: ZipFile, members: list[str], options: Options) -> DataTable:
    if options.sheet is not None and len(members) > 1:
        members = [members[find(options.sheet, members, "file")]]
        options = replace(options, sheet=None)
    if len(members) != 1:
        raise ValueError(
            f"the archive holds {listing(members) or 'nothing'}; choose one with `sheet`"
        )
    if options.sheet == members[0]:
        options = replace(options, sheet=None)
    with library("a zip archive"):
        content = archive.read(members[0])
    note(f"Read {members[0]!r} from the archive.")
    return _opened(content, PurePosixPath(members[0]).suffix.lower(), options)


def _workbook(content: bytes, engine: str, options: Options) -> DataTable:
    as_stored = {"header": None, "dtype": object, "na_filter": False}
    with library("an Excel workbook"):
        frames = pd.read_excel(BytesIO(content), None, engine=engine, **as_stored)
    values = frames[choose(frames, options.sheet)].to_numpy()
    cells = Sheet(([str(value) for value in row] for row in values), "row")
    # Only the cells stored as text have a spelling; stored numbers say nothing about it.
    stored = np.vectorize(lambda value: isinstance(value, int | float), otypes=[bool])(values)
    numbers = np.full(values.shape, np.nan)
    words = np.full(values.shape, None)
    numbers[stored] = values[stored]
    numbers[~stored], words[~stored] = parse(cells.cells.filter(~stored.ravel()), options.decimal)
    return find_table(cells, numbers, words, options)


def _stored_frame(content: bytes) -> pd.DataFrame | None:
    """The table of a format that stores names and types; None for any other."""
    if content.startswith(b"PAR1"):
        with library("Parquet"):
            return _with_chosen_orders(pd.read_parquet(BytesIO(content)))
    if content.startswith(b"ARROW1"):
        with library("Feather"):
            return _with_chosen_orders(pd.read_feather(BytesIO(content)))
    if content.startswith(b"\x93NUMPY"):
        with library("a NumPy array", "; save an array of numbers with two dimensions"):
            return _array(np.load(BytesIO(content)), "V1")
    if STATA.match(content):
        with library("a Stata file", "; in Stata use: export delimited"):
            return _stata(content)
    if content.startswith((SAS_DATA, b"HEADER RECORD*******LIBRARY")):
        with library("a SAS file", "; in SAS save it as CSV with PROC EXPORT"):
            return _sas(content)
    if ARFF.match(content[:65536]):
        with library("ARFF", "; in Weka save it as CSV"):
            return _arff(content)
    return None


def _array(values: np.ndarray, name: str) -> pd.DataFrame:
    frame = pd.DataFrame(values)
    if values.dtype.names:
        return frame
    return frame.set_axis([name] if frame.shape[1] == 1 else numbered(frame.shape[1]), axis=1)


def _with_chosen_orders(frame: pd.DataFrame) -> pd.DataFrame:
    """Keep the order of a categorical's levels only where the user chose it.

    pandas sorts categories by the alphabet, so any other order is the user's.
    """
    for name, column in frame.select_dtypes("category").items():
        if not column.cat.categories.is_monotonic_increasing:
            frame[name] = column.cat.as_ordered()
    return frame


def _stata(content: bytes) -> pd.DataFrame:
    """Read a Stata file. A column becomes labels only if every value of it has a label."""
    frame = pd.read_stata(BytesIO(content), convert_categoricals=False, convert_dates=False)
    labelled = pd.read_stata(BytesIO(content), convert_dates=False).select_dtypes("category")
    for name, column in labelled.items():
        labels = [label for label in column.cat.categories if isinstance(label, str)]
        if len(labels) == len(column.cat.categories):
            frame[name] = column
        elif labels:
            code = frame[name][column == labels[0]].iloc[0]
            note(
                f"Column {name!r} labels {code:g} as {labels[0]!r}, but was read as numbers. "
                f"If that means missing, use `na_values={name}={code:g}`."
            )
    return frame


def _sas(content: bytes) -> pd.DataFrame:
    kind = "sas7bdat" if content.startswith(SAS_DATA) else "xport"
    if kind == "xport" and content.count(b"HEADER RECORD*******MEMBER") > 1:
        raise ValueError("it holds several tables")
    frame = pd.read_sas(BytesIO(content), format=kind)
    # pandas reads a transport file's zero as the smallest number of IBM's format.
    return frame.replace(16.0**-65, 0.0) if kind == "xport" else frame


def _arff(content: bytes) -> pd.DataFrame:
    from scipy.io.arff import loadarff

    values, attributes = loadarff(StringIO("".join(text.read_lines(content, None, []))))
    frame = pd.DataFrame(values)
    for name, kind in zip(attributes.names(), attributes.types(), strict=True):
        if kind == "nominal":
            labels = frame[name].str.decode("ascii")
            frame[name] = labels.mask(labels == "?").astype("category")
    return frame
