"""Life in one process with threads, signals, forks and h5py."""

import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from conftest import WELL, assert_same, in_python, program

import sonolith

# Each would take minutes. Another thread sends Ctrl-C, which it can do only if the GIL is free.
INTERRUPTED = """
import signal, sys, threading, time
import numpy as np, sonolith
from sonolith import _native

def after_the_work_starts(frame, event, called):
    if event == "c_call" and called.__qualname__ == "Job.run":
        threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()

many = [one[np.arange(8000) % len(one)] for one in sonolith.read(sys.argv[1]).values()]
for one in many:
    one.depth_m = np.arange(8000) * 0.15
sys.setprofile(after_the_work_starts)
try:
    {call}
except KeyboardInterrupt:
    sys.setprofile(None)
    for _ in range(20):
        before = time.process_time()
        time.sleep(0.25)
        if time.process_time() - before < 0.01:
            print("stopped", len(sonolith.sonic(sys.argv[1])))
            break
"""


@pytest.mark.parametrize(
    "call",
    [
        "sonolith.sonic(many, threads=1, casing='7in', output='log.csv')",
        "sonolith.models.invert_pores(porosity=np.full(500_000, 0.2), vp_m_s=3595, body_aspect_ratio=0.5)",
    ],
)
def test_ctrl_c_stops_the_work(call, log, tmp_path):
    assert in_python(INTERRUPTED.format(call=call), WELL) == f"stopped {len(log)}\n"
    assert not list(tmp_path.iterdir())


def test_threads_get_the_same_log(log):
    with ThreadPoolExecutor(3) as pool:
        for other in pool.map(sonolith.sonic, [WELL] * 3):
            assert_same(other, log, but=())


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks safely")
def test_a_forked_child_works_after_its_parent_has():
    script = """
import multiprocessing, sys, sonolith
wanted = sonolith.sonic(sys.argv[1])["vp_m_s"]
with multiprocessing.get_context("fork").Pool(2) as pool:
    print([bool((log["vp_m_s"] == wanted).all()) for log in pool.map(sonolith.sonic, [sys.argv[1]] * 2)])
"""
    assert in_python(script, WELL) == "[True, True]\n"


@pytest.mark.parametrize("imports", ["h5py, sonolith", "sonolith, h5py"])
def test_h5py_may_be_imported_first_or_last(imports):
    script = f"""
import sys, {imports}
with h5py.File(sys.argv[1]) as file:
    ours = sonolith.read(sys.argv[1])["dipole"].waveforms
    print((ours == file["dipole/waveforms"][:]).all())
"""
    assert in_python(script, WELL) == "True\n"


def test_only_numpy_is_imported():
    script = "import sys, sonolith; print({'pandas', 'obspy', 'h5py', 'lasio'} & set(sys.modules))"
    assert in_python(script) == "set()\n"


def test_the_package_holds_the_program():
    def run(*words):
        return subprocess.run([sys.executable, "-m", "sonolith", *words], capture_output=True, text=True)

    assert run("sonic", WELL).stdout == program("sonic", WELL)
    assert run("--version").stdout == f"sonolith {sonolith.__version__}\n"
    assert (run("sonic", "absent.h5").returncode, run("sonic", "--absent").returncode) == (1, 2)


def test_ctrl_c_ends_the_program_cleanly():
    words = [sys.executable, "-m", "sonolith", "simulate", "sonic"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as simulator:
        assert simulator.stdout.readline()
        simulator.send_signal(signal.SIGINT)
        assert (simulator.wait(60), simulator.stderr.read()) == (0, b"")
