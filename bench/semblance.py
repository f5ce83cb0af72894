"""The coherence map on one thread, beside the Numba baseline on the same gathers and grid."""

import subprocess

import baseline
import h5py
import numpy as np
from timing import ROOT, recording

ROUNDS = 15


def main() -> None:
    path = recording("synthetic/slow-chalk")
    with h5py.File(path) as file:
        stream = file["monopole"]
        shots, offsets, dt = stream["waveforms"][:].astype("<f4"), stream["offset_m"][:], stream.attrs["dt_s"]
    grid, window = baseline.GRID, baseline.WINDOW
    numbers = [shots.shape[2], window, dt, grid[0], grid[-1], len(grid), *offsets]
    command = [str(ROOT / "target/release/examples/semblance_speed"), *map(str, numbers)]
    ours = theirs = np.inf
    # In turns, so that both meet the machine's quiet moments.
    for _ in range(ROUNDS):
        lines = subprocess.run(command, input=shots.tobytes(), stdout=subprocess.PIPE, check=True).stdout.splitlines()
        ours, theirs = min(ours, float(lines[0])), min(theirs, baseline.seconds_per_gather(str(path), "monopole"))
    our_map = np.loadtxt(lines[1:])

    moveout = np.outer(grid, offsets - offsets[0]) / dt
    # The two differ by definition where a window reaches a trace's last sample.
    inside = shots.shape[2] - window - int(moveout.max()) - 2
    difference = np.abs(our_map - baseline.semblance(shots[0], moveout, window))[:, :inside].max()
    print(f"coherence map: {ours * 1e6:.0f} us, baseline {theirs * 1e6:.0f} us, {theirs / ours:.1f} times faster")
    print(f"largest difference between the two maps: {difference:.1e}")


if __name__ == "__main__":
    main()
