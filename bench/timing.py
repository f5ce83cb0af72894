"""Wall time and peak memory of the release build."""

import os
import resource
import subprocess
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
PROGRAM = os.environ.get("SONOLITH", str(ROOT / "target/release/sonolith"))


def recording(name: str) -> Path:
    """A known-truth file: the repository's own copy if it has one, else the one in the shared data."""
    copy = ROOT / "tests/data/known" / f"{name}.h5"
    return copy if copy.exists() else SHARED / "data" / f"{name}.h5"


def once(*arguments: object) -> tuple[float, float]:
    """Seconds and peak megabytes of one run."""
    start, peak = time.perf_counter(), 0.0
    with subprocess.Popen([PROGRAM, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as run:
        # The kernel's own count for a child starts from this process's size, so the child is watched instead.
        status = Path(f"/proc/{run.pid}/status")
        while run.poll() is None:
            fields = status.read_text().partition("VmHWM:")[2].split() if status.exists() else []
            peak = max(peak, int(fields[0]) / 1024) if fields else peak
            time.sleep(0.002)
    if run.returncode:
        raise SystemExit(f"sonolith {' '.join(map(str, arguments))} failed")
    return time.perf_counter() - start, peak


def timed(*arguments: object) -> tuple[float, float]:
    """Wall and processor seconds of one run."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    wall, _ = once(*arguments)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return wall, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def best(*arguments: object, runs: int = 5) -> tuple[float, float]:
    """The fastest of several runs."""
    return min(once(*arguments) for _ in range(runs))
