"""Prints the licences of everything that is compiled into the wheel: the crates, libhdf5, zlib, plotly.js and fonts."""

import json
import re
import subprocess
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LICENCE = re.compile(r"(?i)licen[cs]e|copying|notice|copyright")
SOURCE = (".rs", ".py", ".c", ".h", ".cmake", ".toml", ".html", ".json", ".yml", ".sh", ".in")
# Folders of a crate that hold nothing that is compiled in.
NOT_SHIPPED = {"node_modules", "target", "tests", "test", "examples", "contrib", "zlib-ng", ".github"}


def cargo(*arguments: str) -> str:
    return subprocess.check_output(["cargo", *arguments, "--locked"], cwd=ROOT, text=True)


def licences(folder: Path) -> dict[Path, str]:
    """A crate's files of licences. If it has none, they are in the comments that open its C and JavaScript."""
    files = [path for path in sorted(folder.rglob("*")) if NOT_SHIPPED.isdisjoint(path.relative_to(folder).parts)]
    named = [path for path in files if path.is_file() and LICENCE.search(path.name) and path.suffix not in SOURCE]
    if named:
        return {path: path.read_text(errors="replace") for path in named}
    foreign = [path for path in files if path.suffix in (".c", ".js")]
    comments = {path: path.read_text(errors="replace").partition("*/")[0] for path in foreign}
    return {path: text for path, text in comments.items() if text.startswith("/*") and "Copyright" in text}


def main() -> None:
    features = ("--features", "sonolith-python/static-hdf5")
    tree = cargo("tree", "-p", "sonolith-python", *features, "--edges", "normal,no-proc-macro", "--prefix", "none")
    linked = {(line.split()[0], line.split()[1].removeprefix("v")) for line in tree.splitlines()}
    packages = json.loads(cargo("metadata", "--format-version", "1", *features))["packages"]
    listed, owners = [], defaultdict(list)
    for package in packages:
        folder = Path(package["manifest_path"]).parent
        if (package["name"], package["version"]) not in linked or folder in (ROOT, ROOT / "python"):
            continue
        about = [package["license"] or "see below", *package["authors"], package["repository"]]
        listed.append(f"{package['name']} {package['version']}: {'; '.join(filter(None, about))}")
        for path, text in licences(folder).items():
            owners[text.strip()].append(f"{package['name']} ({path.relative_to(folder)})")
    # The owners of libhdf5, zlib, LibLZF, plotly.js and the font.
    for needed in ("HDF5", "Jean-loup Gailly", "Lehmann", "Plotly", "Bitstream"):
        if not any(needed in text for text in owners):
            raise SystemExit(f"no licence that names {needed} was found")
    print("This wheel holds the following, with the C libraries, scripts and fonts that they carry.")
    print("The source of each crate is published under its name and version.\n")
    print("\n".join(listed))
    for text, names in owners.items():
        print(f"\n{'=' * 100}\n{', '.join(names)}\n{'=' * 100}\n\n{text}")


if __name__ == "__main__":
    main()
