"""`formats_dlis.py SONOLITH FOLDER FILE...` checks every value against dlisio's, and prints how many there were."""

import csv
import datetime
import json
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
from dlisio import dlis

program, folder = sys.argv[1], Path(sys.argv[2])


def run(*arguments):
    return subprocess.run([program, *arguments], check=True, capture_output=True, text=True).stdout


def same(text, value):
    """The stated differences: -999.25 is empty, a validated number loses its bounds, and a reference is its names."""
    if isinstance(value, np.void | tuple):
        value = value[0]
    if isinstance(value, complex | np.complexfloating):
        return complex(text.replace("i", "j")) == value
    if isinstance(value, datetime.datetime):
        return datetime.datetime.fromisoformat(text) == value
    if isinstance(value, np.number | np.bool_ | float):
        return text == "" if value == -999.25 else np.float64(text).astype(type(value)) == value
    return (value if isinstance(value, str) else getattr(value, "id", None) or value.name.id) in text


compared = 0
for path in sys.argv[3:]:
    with dlis.load(path) as files:
        frames = [(frame, frame.curves()) for file in files for frame in file.frames]
        frames = [(frame, curves) for frame, curves in frames if len(curves)]
        info = json.loads(run("info", path, "--json"))
        assert len(info["tables"]) == len(frames), path
        streams = {stream["name"] for stream in info["streams"]}
        if streams:
            run("convert", path, "-o", folder / "out.h5", "--force")
        seen = set()
        for frame, curves in frames:
            suffix = "_2" if frame.name in seen else ""
            seen.add(frame.name)
            run("convert", path, "--table", frame.name + suffix, "-o", folder / "out.csv")
            rows = list(csv.reader((folder / "out.csv").open()))[1:]
            assert len(rows) == len(curves), (path, frame.name)
            column = 0
            for name in curves.dtype.names[1:]:
                if name + suffix in streams:
                    with h5py.File(folder / "out.h5") as recording:
                        assert np.array_equal(recording[name + suffix]["waveforms"], curves[name]), (path, name)
                    compared += curves[name].size
                    continue
                for values in curves[name].reshape(len(curves), -1).T:
                    assert all(same(row[column], x) for row, x in zip(rows, values, strict=True)), (path, name)
                    column, compared = column + 1, compared + len(rows)
            assert column == len(rows[0]), (path, frame.name)
print(compared)
