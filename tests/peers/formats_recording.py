"""`write FOLDER` makes recordings with h5py, good and bad; `check FILE` reads sonolith's copy of one."""

import sys
from pathlib import Path

import h5py
import numpy as np

COUNTS = np.arange(24, dtype="i2").reshape(3, 2, 4)


def write(path, data=COUNTS, text=str, version=1, **storage):
    with h5py.File(path, "w") as f:
        f.attrs.update(format=text("sonolith"), version=version, operator="night shift")
        f["notes/weather"] = [1.5, 2.5]
        stream = f.create_group("core")
        stream.attrs.update(kind=text("pulse"), dt_s=2e-8, wave=text("S1"), cell="B")
        stream.create_dataset("waveforms", data=data, **storage)
        stream["gain"] = np.tile([1.0, 2.0], (3, 1))
        stream["depth_m"] = np.array([10, 11, 12], dtype="u1")
        stream["strain"] = [0.1, 0.2, 0.3]


def write_all(folder):
    write(folder / "plain.h5")
    write(folder / "float16.h5", COUNTS.astype("f2"))
    write(folder / "gzip.h5", compression="gzip", shuffle=True)
    write(folder / "lzf.h5", compression="lzf")
    write(folder / "fixed-text.h5", COUNTS.astype(">i4"), text=np.bytes_)
    write(folder / "later.h5", version=2)
    write(folder / "huge.h5", None, shape=(1, 2, 2**40), dtype="f4", chunks=(1, 1, 8))
    outside = [(str(folder / "outside.bin"), 0, COUNTS.nbytes)]
    write(folder / "stored-outside.h5", external=outside)
    write(folder / "linked.h5")
    with h5py.File(folder / "linked.h5", "a") as f:
        del f["core/waveforms"]
        f["core/waveforms"] = h5py.ExternalLink(folder / "plain.h5", "core/waveforms")
    with h5py.File(folder / "foreign.h5", "w") as f:
        f["values"] = COUNTS


def check(path):
    with h5py.File(path) as f:
        assert (f.attrs["format"], f.attrs["version"]) == ("sonolith", 1)
        stream = f["core"]
        assert stream["waveforms"].dtype == COUNTS.dtype
        assert np.array_equal(stream["waveforms"], COUNTS)
        assert np.isclose(stream.attrs["length_m"], 0.0404)
        assert (stream.attrs["cell"], f.attrs["operator"]) == ("B", "night shift")
        assert list(stream["strain"]) == [0.1, 0.2, 0.3]
        assert list(f["notes/weather"]) == [1.5, 2.5]


{"write": write_all, "check": check}[sys.argv[1]](Path(sys.argv[2]))
