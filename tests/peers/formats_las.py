"""Compare pairs of LAS files, an original and sonolith's copy, as lasio reads them."""

import sys
from pathlib import Path

import lasio
import numpy as np

for original, copy in zip(sys.argv[1::2], sys.argv[2::2], strict=True):
    wide = Path(original).read_bytes().startswith(b"\xff\xfe")
    theirs = lasio.read(original, encoding="utf-16" if wide else "cp1252")
    ours = lasio.read(copy, encoding="utf-8")
    assert [c.unit for c in theirs.curves] == [c.unit for c in ours.curves], original
    assert theirs.keys() == ours.keys(), (original, theirs.keys(), ours.keys())
    # The one difference: lasio keeps an undeclared -9999 as a value.
    expected = np.where(theirs.data == -9999, np.nan, theirs.data)
    assert np.array_equal(expected, ours.data, equal_nan=True), original
