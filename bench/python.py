"""A log from arrays in memory, through the Python package, beside the program on a file of the same arrays."""

import tempfile
import time
from pathlib import Path

from timing import recording, timed

import sonolith
from sonic import lengthen

RUNS = 7
# The package may take this many times as long as the program.
BAR = 1.2


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        file, log = Path(folder) / "long.h5", Path(folder) / "log.csv"
        depths = lengthen(recording("synthetic/slow-chalk"), file, 80)
        arrays = [(stream.waveforms, stream.kind, stream.facts) for stream in sonolith.read(file).values()]
        program, package = [], []
        # In turn, so that a busy spell of the machine falls on both.
        for _ in range(RUNS):
            program.append(timed("sonic", file, "-o", log, "--threads", 2))
            start, used = time.perf_counter(), time.process_time()
            streams = [sonolith.Stream(waveforms, kind, **facts) for waveforms, kind, facts in arrays]
            sonolith.sonic(streams, threads=2)["vs_m_s"]
            package.append((time.perf_counter() - start, time.process_time() - used))
    print(f"{depths} depths on two threads")
    ratios = []
    for clock, name in enumerate(["wall time", "processor time"]):
        ours, theirs = (min(run[clock] for run in runs) for runs in (package, program))
        ratios.append(ours / theirs)
        print(f"  {name}: {ours:.2f} s from arrays, {theirs:.2f} s by the program, {ratios[-1]:.2f} times as long")
    if max(ratios) > BAR:
        raise SystemExit(f"that is over the bar of {BAR}")


if __name__ == "__main__":
    main()
