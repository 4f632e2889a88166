"""R's objects as data frames.

rdata parses the file. Its own conversion is not used, since it drops the attributes that say what
numbers mean, keeps one of several columns with the same name, and fails on a saved function.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from rdata.parser import DEFAULT_ALTREP_MAP, RObject, RObjectType, parse_data
from scipy import sparse

from dgps.files.frames import as_text
from dgps.files.names import numbered
from dgps.files.table import note

VECTORS = {RObjectType.LGL, RObjectType.INT, RObjectType.REAL, RObjectType.STR}
LATIN_1 = 1 << 2  # a flag of R's strings
MAX_SPARSE_CELLS = 250_000_000


def _deferred_string(state: RObject) -> tuple[Any, Any]:
    """Convert numbers that R has yet to turn into text.

    Numbers that R has yet to turn into text. rdata spells an NA among them as a number.
    """
    info, strings = DEFAULT_ALTREP_MAP[b"deferred_string"](state)
    for k in np.flatnonzero(np.isnan(_plain(state.value[0]))):
        strings[k].value = None
    return info, strings


# rdata 1.1 cuts a falling sequence such as 10:1 short, and lacks the wrapped lists of R 4.3.
COMPACT_FORMS = {
    **DEFAULT_ALTREP_MAP,
    b"compact_intseq": DEFAULT_ALTREP_MAP[b"compact_realseq"],
    b"deferred_string": _deferred_string,
    b"wrap_list": DEFAULT_ALTREP_MAP[b"wrap_real"],
}


def read_objects(content: bytes) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """The tables and vectors by name, and a description of each object of an unknown class."""
    suffix = ".rda" if content.startswith(b"RD") else ".rds"
    saved = parse_data(content, extension=suffix, altrep_constructor_dict=COMPACT_FORMS).object
    named = _pairs(saved) if saved.info.type is RObjectType.LIST else {"": saved}
    if len(named) == 1 and _is_list(lone := next(iter(named.values()))):
        named = {"": lone}  # a lone list needs no prefix
    frames, unread = {}, []
    for name, item in (found for pair in named.items() for found in _flattened(*pair)):
        if (frame := _frame(item, name.rpartition("$")[2])) is not None:
            frames[name] = frame
        elif item.info.type is RObjectType.S4:
            unread.append(f"{name!r} (of class {_classes(item)[0]})")
    return frames, unread


def _resolved(item: RObject) -> RObject:
    return item.referenced_object or item


def _pairs(node: RObject | None) -> dict[str, RObject]:
    pairs = {}
    while node is not None and node.info.type is RObjectType.LIST:
        if node.tag is not None:
            pairs[_string(_resolved(node.tag).value) or ""] = _resolved(node.value[0])
        node = node.value[1]
    return pairs


def _string(item: RObject) -> str | None:
    if item.value is None:
        return None
    return item.value.decode("latin-1") if item.info.gp & LATIN_1 else as_text(item.value)


def _plain(item: RObject | None) -> np.ndarray:
    """A vector's elements, with NaN or None for NA; empty for anything else."""
    if item is None or item.info.type not in VECTORS:
        return np.array([])
    if item.info.type is RObjectType.STR:
        return np.array([_string(element) for element in item.value], dtype=object)
    return np.ma.filled(item.value.astype(float), np.nan)


def _attribute(item: RObject, name: str) -> np.ndarray:
    return _plain(_pairs(item.attributes).get(name))


def _classes(item: RObject) -> list[str]:
    return list(_attribute(item, "class"))


def _is_list(item: RObject) -> bool:
    return item.info.type is RObjectType.VEC and "data.frame" not in _classes(item)


def _elements(item: RObject) -> Iterator[tuple[str, RObject]]:
    names = list(_attribute(item, "names")) or [""] * len(item.value)
    for k, (name, element) in enumerate(zip(names, item.value, strict=True)):
        yield name or f"V{k + 1}", _resolved(element)


def _flattened(name: str, item: RObject) -> Iterator[tuple[str, RObject]]:
    if _is_list(item):
        for key, element in _elements(item):
            yield from _flattened(f"{name}${key}" if name else key, element)
    elif not name.startswith("."):  # such as .Random.seed
        yield name or "data", item


def _frame(item: RObject, name: str) -> pd.DataFrame | None:
    if "data.frame" in _classes(item):
        return _data_frame(item)
    attributes = _pairs(item.attributes)
    if item.info.type is RObjectType.S4:
        values = _dense(attributes, _classes(item)[0])
        return None if values is None else _matrix(values, attributes["Dimnames"], name)
    shape = _attribute(item, "dim").astype(int)
    if item.info.type not in VECTORS or len(shape) > 2:
        return None
    values = _values(item, name)
    if len(shape) == 2:
        return _matrix(np.reshape(values, shape, order="F"), attributes.get("dimnames"), name)
    labels = _attribute(item, "names")
    if "dimnames" in attributes:  # as tapply gives
        labels = _plain(attributes["dimnames"].value[0])
    return pd.DataFrame({name: values}, index=labels if labels.size else None)


def _values(item: RObject, name: str) -> Any:
    classes = _classes(item)
    values = _plain(item)
    if "factor" in classes:
        levels = _attribute(item, "levels")
        labels = np.append(levels, np.array([None]))[np.nan_to_num(values).astype(int) - 1]
        return pd.Categorical(labels, [x for x in levels if x is not None], ordered=True)
    if "integer64" in classes:
        whole = np.asarray(item.value, float).view(np.int64)
        return np.where(whole == np.iinfo(np.int64).min, np.nan, whole)
    # haven keeps the codes that SPSS calls missing.
    declared = np.isin(values, _attribute(item, "na_values"))
    if (span := _attribute(item, "na_range")).size:
        declared |= (span[0] <= values) & (values <= span[1])
    if declared.any():
        note(f"The file declares values of column {name!r} missing (cells: {declared.sum()}).")
        values[declared] = None if values.dtype == object else np.nan
    return values


def _data_frame(item: RObject) -> pd.DataFrame:
    names, columns = [], []
    for name, element in _elements(item):
        if element.info.type in VECTORS and not _attribute(element, "dim").size:
            names.append(name)
            columns.append(_values(element, name))
            continue
        inner = _frame(element, name)
        if inner is None:
            note(f"Left out column {name!r}, which holds a list.")
            continue
        is_whole = inner.shape[1] == 1
        names += [name] if is_whole else [f"{name}.{part}" for part in inner.columns]
        columns += [column.array for _, column in inner.items()]
    frame = pd.DataFrame(dict(enumerate(columns))).set_axis(names, axis=1)
    rows = _attribute(item, "row.names")
    if rows.dtype == object:
        return frame.set_axis(rows)
    # Automatic row names are stored as NA and the number of rows.
    is_automatic = np.isnan(rows).any() or np.array_equal(rows, np.arange(len(frame)) + 1)
    return frame if is_automatic else frame.set_axis(rows.astype(int))


def _matrix(values: np.ndarray, dimnames: RObject | None, name: str) -> pd.DataFrame:
    rows, columns = map(_plain, (None, None) if dimnames is None else dimnames.value)
    frame = pd.DataFrame(values, index=rows if rows.size else None)
    if columns.size:
        return frame.set_axis(columns, axis=1)
    return frame.set_axis([name] if frame.shape[1] == 1 else numbered(frame.shape[1]), axis=1)


def _dense(slots: dict[str, RObject], kind: str) -> np.ndarray | None:
    """Convert a general matrix of the package Matrix to an array; None for any other class."""
    if kind[1:] not in ("geMatrix", "gCMatrix", "gRMatrix", "gTMatrix"):
        return None
    n, p = (int(size) for size in _plain(slots["Dim"]))
    if n * p > MAX_SPARSE_CELLS:
        raise ValueError(f"a matrix of {n:,} x {p:,} has more than {MAX_SPARSE_CELLS:,} cells")
    i, j, starts = (_plain(slots.get(name)).astype(int) for name in "ijp")
    x = _plain(slots["x"]) if "x" in slots else np.ones(max(len(i), len(j)))
    if kind[2] == "e":
        return x.reshape((n, p), order="F")
    if kind[2] == "T":
        return sparse.coo_array((x, (i, j)), (n, p)).toarray()
    layout, indices = (sparse.csc_array, i) if kind[2] == "C" else (sparse.csr_array, j)
    return layout((x, indices, starts), (n, p)).toarray()
