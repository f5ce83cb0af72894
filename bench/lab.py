"""How pick, pulse and shear grow from a usual job to ten and a hundred times that."""

import tempfile
from pathlib import Path

import h5py
import numpy as np
from timing import SHARED, best

SIZES = (1, 10, 100)


def repeat(source: Path, out: Path, copies: int) -> None:
    """Writes every shot that many times over; each copy's stations are new ones."""
    with h5py.File(source) as short, h5py.File(out, "w") as long:
        long.attrs.update(short.attrs)
        for name, stream in short.items():
            group, shots = long.create_group(name), len(stream["waveforms"])
            group.attrs.update(stream.attrs)
            for key, dataset in stream.items():
                values = dataset[()]
                if key == "station":
                    values = np.concatenate([values + 1000 * copy for copy in range(copies)])
                elif np.ndim(values) and len(values) == shots and key not in ("offset_m", "component"):
                    values = np.concatenate([values] * copies)
                group[key] = values


def report(job: str, runs: list[tuple[float, float]]) -> None:
    sizes = zip(SIZES, runs, strict=True)
    print(
        f"{job}: " + "; ".join(f"x{size} {seconds:.3f} s, {megabytes:.0f} MB" for size, (seconds, megabytes) in sizes)
    )


def main() -> None:
    data = SHARED / "data"
    gathers = sorted((data / "geophone/fontaines-salees").glob("*.seg2"))
    report(f"pick, {len(gathers)} gathers", [best("pick", *gathers * size, runs=2) for size in SIZES])
    records = sorted((data / "lab/core-4b").glob("*_S1_*.csv"))
    report(
        f"pulse, {len(records)} S records", [best("pulse", *records * size, "--wave", "s", runs=2) for size in SIZES]
    )
    with tempfile.TemporaryDirectory() as folder:
        runs, path = [], Path(folder) / "seabed.h5"
        for size in SIZES:
            repeat(data / "synthetic/seabed.h5", path, size)
            runs.append(best("shear", path, runs=2))
    report("shear, 8 stations", runs)


if __name__ == "__main__":
    main()
