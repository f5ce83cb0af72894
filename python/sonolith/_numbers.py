"""What users give as numbers, as plain arrays."""

from __future__ import annotations

import os
from typing import Any

import numpy as np
from numpy.typing import NDArray


def real_array(value: Any, name: str) -> NDArray[Any]:
    """An array of integers or floats, not copied if it need not be. A masked value or `None` becomes NaN."""
    # NumPy would drop the masks and the units of the arrays in a list.
    if isinstance(value, list | tuple) and not set(map(type, value)) <= {int, float}:
        value = [item if isinstance(item, np.generic | None) else real_array(item, name) for item in value]
    # NumPy would strip the unit from a quantity of pint, unyt or astropy, whatever that unit was.
    if hasattr(type(value), "to") and (hasattr(value, "units") or hasattr(value, "unit")):
        raise TypeError(f"{name} has a unit of its own; convert it, and give the plain numbers")
    if np.ma.is_masked(value) and value.dtype.kind in "iuf":
        return np.asarray(value.astype(np.promote_types(value.dtype, np.float32)).filled(np.nan))
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} must be an array, but its rows differ in length") from None
    if array.dtype.kind == "O" and not any(isinstance(item, str | bytes) for item in array.flat):
        try:
            return array.astype(np.float64)
        except (TypeError, ValueError):
            raise TypeError(f"{name} must hold real numbers, not {type(array.flat[0]).__name__}") from None
    if array.dtype.kind not in "iufb":
        what = "text" if array.dtype.kind in "OSUT" else array.dtype.name
        raise TypeError(f"{name} must hold real numbers, not {what}")
    return array


def is_text(value: Any) -> bool:
    """Whether it is a string or a path, or an array with one in it."""
    if isinstance(value, list | tuple):
        return any(is_text(item) for item in value)
    if isinstance(value, str | bytes | os.PathLike):
        return True
    kind = getattr(getattr(value, "dtype", None), "kind", "")
    return kind in ("S", "U", "T") or kind == "O" and is_text(np.ravel(value).tolist())


def text_of(value: object) -> str:
    """h5py gives text as bytes, and pandas marks a missing text with NaN."""
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return "" if value is None or isinstance(value, float) and np.isnan(value) else str(value)
