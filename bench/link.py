#!/usr/bin/env python3
"""The open link into a recording, beside the same bytes from the same socket into a plain file, synced as often.

Run `cargo build --release` first. The files go to the system's temporary folder, or to TMPDIR. Linux only.
"""

import argparse
import os
import socket
import struct
import subprocess
import tempfile
import time
import zlib
from pathlib import Path

PROGRAM = os.environ.get("SONOLITH", str(Path(__file__).parents[1] / "target/release/sonolith"))
STREAMS = 2
SESSION = 1


def frame(kind: int, *words: int) -> bytes:
    """A host's message as docs/link.md specifies it. It is too short for COBS to need a full block."""
    message = struct.pack(f"<B{len(words)}I", kind, *words)
    runs = (message + struct.pack("<I", zlib.crc32(message))).split(b"\0")
    return b"\0" + b"".join(bytes([len(run) + 1]) + run for run in runs) + b"\0"


def acquire(port: str, shots: int, path: Path) -> tuple[float, int, int, float]:
    """Seconds until the recording is complete, syncs, its bytes, and the peak memory in MB."""
    words = ["acquire", "--instrument", "sonic", "--port", port, "--shots", str(shots // STREAMS), "--json"]
    start = time.perf_counter()
    process = subprocess.Popen([PROGRAM, *words, "-o", path], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    assert process.stdout
    syncs = sum(1 for _ in process.stdout)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    assert status == 0, "acquire failed"
    size = path.stat().st_size
    path.unlink()
    return seconds, syncs, size, usage.ru_maxrss / 1024


def plain(port: str, shots: int, size: int, syncs: int, path: Path) -> float:
    """Seconds to copy `size` bytes of shots from the socket to a file, with no decoding."""
    host, number = port.removeprefix("tcp://").split(":")
    buffer = memoryview(bytearray(1 << 20))
    with socket.create_connection((host, int(number)), timeout=30) as tool, path.open("wb", buffering=0) as file:
        start = time.perf_counter()
        tool.sendall(frame(1, SESSION, 0) + frame(2, SESSION, 0, 0, 0, 2 * shots))
        copied = 0
        for sync in range(1, syncs + 1):
            while copied < size * sync // syncs:
                count = tool.recv_into(buffer, min(len(buffer), size * sync // syncs - copied))
                assert count, "the simulator went away"
                copied += file.write(buffer[:count])
            os.fdatasync(file.fileno())
        seconds = time.perf_counter() - start
    path.unlink()
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shots", type=int, default=100_000)
    shots = parser.parse_args().shots
    words = ["simulate", "sonic", "--unpaced", "--listen", "127.0.0.1:0"]
    with subprocess.Popen([PROGRAM, *words], stdout=subprocess.PIPE, text=True) as simulator:
        try:
            assert simulator.stdout
            port = simulator.stdout.readline().strip()
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder) / "run.h5"
                short_mb = acquire(port, shots // 10, path)[3]
                seconds, syncs, size, long_mb = acquire(port, shots, path)
                baseline = plain(port, shots, size, syncs, path)
        finally:
            simulator.terminate()
    print(f"{shots} shots, {size / 1e6:.0f} MB, {syncs} syncs")
    print(f"link to recording: {size / seconds / 1e6:.0f} MB/s, {shots / seconds:.0f} shots/s")
    print(f"socket to file:    {size / baseline / 1e6:.0f} MB/s")
    print(f"ratio:             {baseline / seconds:.2f}")
    print(f"peak memory:       {short_mb:.0f} MB at {shots // 10} shots, {long_mb:.0f} MB at {shots}")


if __name__ == "__main__":
    main()
