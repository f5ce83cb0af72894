import csv
import io
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import sonolith

ROOT = Path(__file__).resolve().parents[2]
KNOWN = ROOT / "tests/data/known/synthetic"
WELL = KNOWN / "slow-chalk.h5"
CORE = ROOT / "docs/core"
# The program that Cargo built, or else the one in the package.
PROGRAM = [os.environ["SONOLITH"]] if "SONOLITH" in os.environ else [sys.executable, "-m", "sonolith"]


def program(*words):
    return subprocess.run([*PROGRAM, *map(str, words)], capture_output=True, text=True, check=True).stdout


def assert_is_printed_by(result, *words):
    """The result has the columns and the rows of the program's CSV, which is rounded."""
    heading, *rows = csv.reader(io.StringIO(program(*words)))
    assert result.columns == heading
    assert len(result) == len(rows) > 0
    for name, cells in zip(heading, zip(*rows, strict=True), strict=True):
        if np.asarray(result[name]).dtype.kind in "OU":
            assert list(np.ravel(result[name])) == list(cells), name
        else:
            printed = np.array([float(cell or "nan") for cell in cells])
            tolerance = 1e-4 if name in ("vp_m_s", "vs_m_s", "time_s", "velocity_m_s") else 0.06
            np.testing.assert_allclose(np.ravel(result[name]), printed, rtol=tolerance, err_msg=name)


def assert_same(result, other, but=("file", "stream", "settings")):
    assert result.columns == other.columns
    for name in set(result.columns) - set(but):
        np.testing.assert_array_equal(result[name], other[name], err_msg=name)


def shared(path):
    found = ROOT.parent / "shared/data" / path
    if not found.exists():
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{found} is missing")
    return found


def in_python(script, *arguments):
    """Runs a script in a new interpreter, and gives what it prints."""
    run = subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, text=True, timeout=300)
    assert run.returncode == 0, run.stderr
    return run.stdout


def pulse_at(time_s, samples=2000):
    """A 1 MHz pulse in a little noise, sampled every 20 ns."""
    periods = np.maximum(np.arange(samples) * 0.02 - time_s * 1e6, 0)
    return np.sin(2 * np.pi * periods) * np.exp(-periods) + np.random.default_rng(0).normal(0, 0.002, samples)


@pytest.fixture(autouse=True, scope="session")
def hears_ctrl_c():
    """A shell starts a background job with SIGINT ignored, and Python then leaves it so."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def log():
    return sonolith.sonic(WELL)


@pytest.fixture
def streams():
    return [stream[:12] for stream in sonolith.read(WELL).values()]
