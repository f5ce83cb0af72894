#!/usr/bin/env python3
"""Time and peak memory of reading and converting a large LAS file, beside lasio.

    cargo build --release && bench/las.py [MEGABYTES]

Times are processor seconds of the whole process, so other work on the machine does not count.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

PROGRAM = os.environ.get("SONOLITH", "target/release/sonolith")
CURVES = 20
CELL_BYTES = 12
BLOCK_ROWS = 1000


def write_log(path: Path, megabytes: float) -> None:
    rows = int(megabytes * 1e6 / (CURVES * CELL_BYTES))
    curves = "".join(f"C{n}.US/F : \n" for n in range(1, CURVES))
    block = [
        "".join(f"{(row * 7919 + n * 104729) % 999983 / 1e3 + 1e-4 * n:12.4f}" for n in range(1, CURVES))
        for row in range(BLOCK_ROWS)
    ]
    with path.open("w") as out:
        out.write(f"~V\nVERS. 2.0 : \nWRAP. NO : \n~W\nSTRT.M 0 : \nSTOP.M {(rows - 1) / 100} : \nSTEP.M 0.01 : \n")
        out.write(f"NULL. -999.25 : \n~C\nDEPT.M : \n{curves}~A\n")
        out.writelines(f"{row / 100:11.4f}{block[row % BLOCK_ROWS]}\n" for row in range(rows))


def measure(what: str, command: list[str]) -> float:
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{what} failed")
    seconds = usage.ru_utime + usage.ru_stime
    print(f"{what:28} {seconds:7.2f} s {usage.ru_maxrss / 1024:7.0f} MiB", flush=True)
    return seconds


def main() -> None:
    megabytes = float(sys.argv[1]) if len(sys.argv) > 1 else 200
    with tempfile.TemporaryDirectory() as folder:
        log, out = Path(folder, "log.las"), str(Path(folder, "log.csv"))
        write_log(log, megabytes)
        # lasio takes minutes to write such a table, so both jobs are set against its reading alone.
        theirs = measure("lasio: read", [sys.executable, "-c", f"import lasio; lasio.read({str(log)!r})"])
        for job, arguments in (("read", ["info", str(log)]), ("convert to CSV", ["convert", str(log), "-o", out])):
            ours = measure(f"sonolith: {job}", [PROGRAM, *arguments])
            print(f"{job}, {megabytes:g} MB: {theirs / ours:.1f} times faster than lasio reads")


if __name__ == "__main__":
    main()
