"""The five-phase self-consistent model on one thread, beside rockphypy on the same rocks."""

import subprocess
import time
import warnings
from pathlib import Path

import numpy as np
from rockphypy import EM

ROOT = Path(__file__).resolve().parent.parent
POROSITIES = np.linspace(0.02, 0.22, 51)
SHARES = np.array([0.2, 0.7, 0.09, 0.01])
ASPECT_RATIOS = [1.0, 1.0, 0.5, 0.01, 0.001]
ROUNDS = 5


def rockphypy(porosity: float) -> tuple[float, float]:
    k_gpa, mu_gpa = np.array([71.0, 2.3, 2.3, 2.3, 2.3]), np.array([30.0, 0, 0, 0, 0])
    k, mu = EM.Berryman_sc(k_gpa, mu_gpa, np.array([1 - porosity, *porosity * SHARES]), np.array(ASPECT_RATIOS))
    return float(k), float(mu)


def main() -> None:
    example = ["cargo", "run", "-q", "--release", "-p", "sonolith-moduli", "--example", "self_consistent_speed"]
    run = subprocess.run([*example, *map(str, POROSITIES)], cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True)
    first, *rest = run.stdout.splitlines()
    ours_s, ours = float(first), np.loadtxt(rest)

    warnings.simplefilter("ignore")
    times_s = []
    for _ in range(ROUNDS):
        start = time.process_time()
        theirs = np.array([rockphypy(porosity) for porosity in POROSITIES])
        times_s.append((time.process_time() - start) / len(POROSITIES))
    theirs_s = min(times_s)
    differ = ~np.isclose(ours, theirs, rtol=1e-4, atol=1e-5).all(axis=1)
    print(f"a sample: {ours_s * 1e6:.1f} us, rockphypy {theirs_s * 1e6:.0f} us, {theirs_s / ours_s:.0f} times faster")
    print(f"the roots differ at {differ.sum()} of {len(differ)} porosities")
    print(f"at {(theirs[differ, 1] < 1e-5).sum()} of those, rockphypy's shear modulus is zero or negative")


if __name__ == "__main__":
    main()
