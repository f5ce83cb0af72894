"""Tables as the plain data that the compiled part takes and gives."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._numbers import is_text, real_array, text_of

if TYPE_CHECKING:
    from . import _native


class Column(NamedTuple):
    name: str
    unit: str
    description: str
    mnemonic: str | None
    digits: int | None
    cells: NDArray[np.float64] | list[str]


class Table(NamedTuple):
    name: str
    columns: list[Column]
    notes: list[tuple[str, str]]

    @property
    def rows(self) -> int:
        return len(self.columns[0].cells) if self.columns else 0


def from_native(plain: _native._Table) -> Table:
    name, columns, notes = plain
    return Table(name, [Column(*column) for column in columns], notes)


def column(name: str, values: Any, unit: str = "") -> Column:
    """A column of numbers if the values are that, and else of text."""
    if np.ndim(values) != 1:
        raise ValueError(f"the column {name} must have one axis, not the shape {np.shape(values)}")
    if is_text(values) or np.asarray(values).dtype.kind in "Mm":
        return Column(name, unit, "", None, None, [text_of(value) for value in values])
    return Column(name, unit, "", None, None, np.array(real_array(values, f"the column {name}"), dtype=np.float64))


def is_table(value: object) -> bool:
    """Whether it is a result, a DataFrame, a LAS file of lasio, a structured array or a mapping."""
    if isinstance(value, np.ndarray):
        return value.dtype.names is not None
    is_foreign = _is(value, "pandas", "DataFrame") or _is(value, "lasio", "LASFile")
    return is_foreign or isinstance(value, Mapping) or hasattr(type(value), "_as_table")


def table_of(value: Any) -> Table:
    if isinstance(value, Table):
        return value
    # A result has a table of its own, and so may a file that was read.
    if hasattr(type(value), "_as_table"):
        return table_of(value._as_table())
    if not is_table(value):
        raise TypeError(f"a table is a path, a result, a DataFrame or a dict of columns, not {type(value).__name__}")
    if _is(value, "lasio", "LASFile"):
        columns = [column(curve.mnemonic, curve.data, curve.unit) for curve in value.curves]
    elif _is(value, "pandas", "DataFrame"):
        # A named index, such as depth, is data too.
        levels = [level for level in value.index.names if level is not None and level not in value.columns]
        named = [(level, value.index.get_level_values(level)) for level in levels] + list(value.items())
        columns = [column(str(name), _without_pandas(series)) for name, series in named]
    else:
        columns = [
            column(str(name), value[name]) for name in (value if isinstance(value, Mapping) else value.dtype.names)
        ]
    if len({len(one.cells) for one in columns}) > 1:
        lengths = ", ".join(f"{one.name} has {len(one.cells)}" for one in columns)
        raise ValueError(f"the columns of a table must be of one length, but {lengths}")
    return Table("", columns, [])


def _is(value: object, package: str, name: str) -> bool:
    """Whoever has an object of a package has imported it."""
    return package in sys.modules and isinstance(value, getattr(sys.modules[package], name))


def _without_pandas(series: Any) -> NDArray[Any]:
    if series.dtype.kind in "iufb":
        return np.asarray(series.to_numpy(dtype=np.float64, na_value=np.nan))
    if series.dtype.kind in "Mm":
        series = series.astype(str)
    return np.where(series.isna(), np.array(None), series.to_numpy(dtype=object))
