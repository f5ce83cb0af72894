"""Converting a large DLIS file of sonic waveforms to a recording, beside dlisio with h5py. The size is in MB."""

import struct
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from timing import best

RECEIVERS, SAMPLES = 8, 512
SEGMENT_BYTES = 8184

PEER = """
import os, resource, sys, h5py
from dlisio import dlis
with dlis.load(sys.argv[1]) as (file,):
    curves = file.frames[0].curves()
if len(sys.argv) > 2:
    with h5py.File(sys.argv[2], "w") as out:
        for name in ("TDEP", "PWF2", "PWF4"):
            out[name] = curves[name]
    os.fsync(os.open(sys.argv[2], os.O_RDONLY))
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
"""


def ident(text: str) -> bytes:
    return bytes([len(text)]) + text.encode()


def name(text: str) -> bytes:
    return b"\1\0" + ident(text)


def objects(kind: str, template: dict[str, int], members: dict[str, bytes]) -> bytes:
    labels = b"".join(b"\x34" + ident(label) + bytes([code]) for label, code in template.items())
    return b"\xf0" + ident(kind) + labels + b"".join(b"\x70" + name(key) + body for key, body in members.items())


def record(explicit: bool, code: int, body: bytes) -> bytes:
    """A logical record, with a visible record for each segment."""
    out = b""
    for start in range(0, len(body), SEGMENT_BYTES):
        part = body[start : start + SEGMENT_BYTES]
        padding = max(12 - len(part), len(part) % 2)
        flags = explicit << 7 | (start > 0) << 6 | (start + SEGMENT_BYTES < len(body)) << 5 | (padding > 0)
        length = 4 + len(part) + padding
        out += struct.pack(">HHHBB", length + 4, 0xFF01, length, flags, code) + part + bytes([padding]) * padding
    return out


def write(path: Path, megabytes: float) -> None:
    array = b"\x21\x0d\x29\2" + struct.pack(">HB", 0x8000 | SAMPLES, RECEIVERS)
    channels = {"TDEP": b"\x21\2\x21\1\x21" + ident("m"), "PWF2": array, "PWF4": array}
    frame = b"\x29\3" + b"".join(map(name, channels)) + b"\x21" + ident("BOREHOLE-DEPTH")
    intervals = {key: b"\x23" + ident("us") + struct.pack(">f", us) for key, us in (("DSI2", 40), ("DSI4", 10))}
    samples = np.random.default_rng(0).integers(-9999, 9999, 2 * RECEIVERS * SAMPLES).astype(">i2").tobytes()
    with path.open("wb") as out:
        out.write(b"   1V1.00RECORD 8192".ljust(80))
        out.write(record(True, 0, objects("FILE-HEADER", {"ID": 20}, {"1": b"\x21" + ident("benchmark")})))
        out.write(
            record(True, 3, objects("CHANNEL", {"REPRESENTATION-CODE": 15, "DIMENSION": 18, "UNITS": 27}, channels))
        )
        out.write(record(True, 4, objects("FRAME", {"CHANNELS": 23, "INDEX-TYPE": 19}, {"MAIN": frame})))
        out.write(record(True, 5, objects("PARAMETER", {"VALUES": 2}, intervals)))
        for row in range(int(megabytes * 1e6 / len(samples))):
            out.write(record(False, 0, name("MAIN") + struct.pack(">If", 0xC0000001 + row, 0.1524 * row) + samples))


def peer(*paths: Path) -> tuple[float, float]:
    start = time.perf_counter()
    megabytes = float(subprocess.check_output([sys.executable, "-c", PEER, *paths]))
    return time.perf_counter() - start, megabytes


def main() -> None:
    largest = float(sys.argv[1]) if len(sys.argv) > 1 else 1000
    with tempfile.TemporaryDirectory() as folder:
        source, out = Path(folder) / "run.dlis", Path(folder) / "run.h5"
        for megabytes in (largest / 10, largest):
            write(source, megabytes)
            for job, (seconds, peak) in {
                "sonolith convert": best("convert", source, "-o", out, "--force", runs=2),
                "dlisio and h5py": min(peer(source, out) for _ in range(2)),
                "dlisio, reading alone": peer(source),
            }.items():
                print(f"{megabytes:.0f} MB, {job}: {seconds:.2f} s, {peak:.0f} MB")


if __name__ == "__main__":
    main()
