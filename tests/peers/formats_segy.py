"""Open the two SEG-Y files that the formats tests write, with segyio and ObsPy."""

import sys

import numpy as np
import obspy
import segyio

whole, fine = sys.argv[1:]
ramp = np.arange(8, dtype="f4") - np.float32(2.3)

with segyio.open(whole, ignore_geometry=True) as f:
    assert f.tracecount == 6
    assert np.array_equal(f.trace[5], ramp)
    assert np.allclose(f.samples, -10 + 0.25 * np.arange(8))
    last = f.header[5]
    assert last[segyio.su.fldr] == 2
    assert last[segyio.su.gx] * 1.0 / -last[segyio.su.scalco] == 14
    assert b"SONOLITH" in bytes(f.text[0])

traces = obspy.read(whole)
assert len(traces) == 6
assert traces[5].stats.delta == 250e-6
assert np.array_equal(traces[5].data, ramp)

with segyio.open(fine, ignore_geometry=True) as f:
    assert list(f.trace[2]) == [1, -2, 3, -4]
assert list(obspy.read(fine)[2].data) == [1, -2, 3, -4]
