"""Runs every benchmark in this folder, or those named, one after another. `./dev bench` builds first and calls this."""

import subprocess
import sys
from pathlib import Path


def main() -> None:
    folder = Path(__file__).resolve().parent
    names = sys.argv[1:] or sorted({path.stem for path in folder.glob("*.py")} - {"all", "baseline", "timing"})
    failed = []
    for name in names:
        print(f"== {name}", flush=True)
        if subprocess.run([sys.executable, folder / f"{name}.py"], cwd=folder.parent).returncode:
            failed.append(name)
    if failed:
        raise SystemExit(f"failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
