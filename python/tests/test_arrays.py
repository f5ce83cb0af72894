"""Waveforms in memory, and files read into it."""

import pickle

import h5py
import lasio
import numpy as np
import pytest
from conftest import KNOWN, WELL, assert_same, program, pulse_at, shared

import sonolith
from sonolith import Stream

LAYOUTS = {
    "float64": lambda array: array.astype(float),
    "float32": lambda array: array.astype("f4"),
    "long double": lambda array: array.astype(np.longdouble),
    "int64": lambda array: array.astype("i8"),
    "big-endian": lambda array: array.astype(">i2"),
    "big-endian float": lambda array: array.astype(">f8"),
    "Fortran": np.asfortranarray,
    "strided": lambda array: np.repeat(array, 2, axis=2)[:, :, ::2],
    "reversed": lambda array: array[::-1, ::-1, ::-1].copy()[::-1, ::-1, ::-1],
    "unaligned": lambda array: np.frombuffer(b"0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape),
    "nothing masked": np.ma.masked_array,
    "lists": np.ndarray.tolist,
}


def streams_by_h5py(path):
    with h5py.File(path) as file:
        return [
            Stream(group["waveforms"], **group.attrs, **{k: v[()] for k, v in group.items() if k != "waveforms"})
            for group in file.values()
        ]


def test_what_h5py_reads_gives_what_the_file_gives(log):
    assert_same(sonolith.sonic(streams_by_h5py(WELL)), log)
    assert_same(sonolith.sonic(sonolith.read(WELL)), log)
    for function, name in [(sonolith.pulse, "cores"), (sonolith.shear, "seabed"), (sonolith.pick, "walkaway")]:
        assert_same(function(streams_by_h5py(KNOWN / f"{name}.h5")), function(KNOWN / f"{name}.h5"))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_type_and_layout_make_no_difference(streams, layout):
    changed = [Stream(LAYOUTS[layout](one.waveforms), one.kind, **one.facts) for one in streams]
    log, wanted = sonolith.sonic(changed), sonolith.sonic(streams)
    for name in ("vp_m_s", "vs_m_s"):
        assert np.isfinite(wanted[name]).all()
        np.testing.assert_allclose(log[name], wanted[name], rtol=1e-5)


@pytest.mark.parametrize("dtype", ["i1", "u1", "u2", ">u4", "u8", "f2"])
def test_the_other_types_are_picked_at_the_onset(dtype):
    counts = (100 * pulse_at(10e-6) + (0 if dtype == "i1" else 128)).round().astype(dtype)
    assert sonolith.pick(counts, dt="20ns")["time_s"][0] == pytest.approx(10e-6, abs=0.06e-6)


def test_a_masked_sample_is_a_missing_one(streams):
    monopole = next(one for one in streams if one.kind == "monopole")
    masked, holed = np.ma.masked_array(monopole.waveforms.copy()), monopole.waveforms.astype("f4")
    masked[3], holed[3] = np.ma.masked, np.nan
    logs = [sonolith.sonic(Stream(array, "monopole", **monopole.facts)) for array in (masked, holed)]
    assert_same(*logs)
    listed = Stream([list(shot) for shot in masked], "monopole", **monopole.facts)
    np.testing.assert_array_equal(listed.waveforms, holed)
    assert np.isnan(logs[0]["vp_m_s"][3]) and logs[0]["flag"][3] and np.isfinite(logs[0]["vp_m_s"][5])


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("value", [0, np.nan, np.inf, 1e300])
@pytest.mark.parametrize("samples", [8, 512])
def test_waveforms_without_a_wave_give_no_number(value, samples):
    array, facts = np.full((2, 4, samples), value), {"dt_s": 1e-5, "offset_m": [3, 3.15, 3.3, 3.45]}
    for function, stream, column in [
        (sonolith.sonic, Stream(array, "monopole", depth_m=[1, 2], **facts), "vp_m_s"),
        (sonolith.pick, Stream(array, **facts), "time_s"),
        (sonolith.pulse, Stream(array, length_m=0.05, **facts), "velocity_m_s"),
        (sonolith.shear, Stream(array, polarity=[1, -1], **facts), "vs_m_s"),
    ]:
        try:
            result = function(stream)
        except ValueError:
            assert samples == 8
        else:
            assert np.isnan(result[column]).all() and all(result["flag"])


def test_single_shots_make_the_same_log_as_their_stream(streams):
    shots = [Stream(shot.waveforms[0], shot.kind, **shot.facts) for stream in streams for shot in stream]
    assert_same(sonolith.sonic(shots), sonolith.sonic(streams))


def test_bare_arrays_are_traces_gathers_or_a_series():
    times_s = [10e-6, 11e-6, 12e-6]
    traces = [pulse_at(time_s) for time_s in times_s]
    for given, options, shots in [
        (traces, {}, [1, 1, 1]),
        (np.array(traces), {}, [1, 1, 1]),
        (np.array(traces).T, {"time_axis": "first"}, [1, 1, 1]),
        (np.array(traces)[:, None], {}, [1, 2, 3]),
    ]:
        picks = sonolith.pick(given, dt_s=20e-9, t0="1us", **options)
        assert picks["time_s"] - 1e-6 == pytest.approx(times_s, abs=0.05e-6)
        assert list(picks["shot"]) == shots and picks["shot"].dtype == np.int64


def test_a_fact_follows_its_name_when_shots_and_channels_are_as_many():
    stream = Stream(np.ones((2, 2, 8)), dt="2us", t0_s=[0, 1], gain=[1, 10], zero=[[0, 0], [0, -1]], wave=[b"P", b"S"])
    assert stream.physical()[:, :, 0].tolist() == [[1, 10], [1, 20]]
    assert stream.times_s(1)[:2] == pytest.approx([1, 1 + 2e-6])
    assert (stream[1].wave, list(stream[1].gain)) == ("S", [1, 10])
    with pytest.raises(TypeError, match="by shot alone"):
        stream[:, :, 4:]
    assert np.asarray(stream) is stream.waveforms
    stream.depth_m = [5, 6]
    assert pickle.loads(pickle.dumps(stream))[1].depth_m == 6


@pytest.mark.parametrize(
    "waveforms, facts, error, words",
    [
        (np.ones((2, 3, 4, 99)), {}, ValueError, "shot x channel x sample"),
        (np.ones((3, 0)), {}, ValueError, "shot x channel x sample"),
        (1.0, {}, ValueError, "shot x channel x sample"),
        (np.ones((512, 8)), {}, ValueError, "transpose"),
        (np.ones(99, complex), {}, TypeError, "real numbers"),
        ("run.h5", {}, TypeError, "real numbers"),
        ([[1, 2], [3]], {}, ValueError, "differ in length"),
        (np.ones(99), {"dt_s": None}, TypeError, "dt_s"),
        (np.ones(99), {"dt_s": 0}, ValueError, "above zero"),
        (np.ones(99), {"dt_s": np.nan}, ValueError, "above zero"),
        (np.ones(99), {"dt_s": "10us"}, TypeError, "not text"),
        (np.ones(99), {"t0_s": np.inf}, ValueError, "t0_s must be finite"),
        (np.ones(99), {"t0": -0.01}, ValueError, "t0_s"),
        (np.ones(99), {"kind": "quadrupole"}, ValueError, "monopole"),
        (np.ones((5, 8, 99)), {"offset_m": np.ones(5)}, ValueError, "8 channels"),
        (np.ones((5, 8, 99)), {"depth_m": np.ones(8)}, ValueError, "5 shots"),
    ],
)
def test_a_wrong_stream_is_refused(waveforms, facts, error, words):
    with pytest.raises(error, match=words):
        Stream(waveforms, **{"dt_s": 1e-5} | facts)


def test_a_likely_mistake_is_pointed_out():
    with pytest.warns(sonolith.SonolithWarning, match="for a series"):
        Stream(np.ones((10, 99)), "pulse", dt_s=1e-5)
    with pytest.warns(sonolith.SonolithWarning, match="did you mean t0_s"):
        Stream(np.ones(99), dt_s=1e-5, t0_ms=-10)
    kept = Stream(pulse_at(1e-5), dt_s=2e-8, operator="A. B.", curve=np.eye(3), settings={"a": 1})
    assert len(sonolith.pick(kept)) == 1 and kept.curve.shape == (3, 3)


def test_read_gives_what_h5py_and_lasio_give():
    recording = sonolith.read(WELL, stream="dipole")
    with h5py.File(WELL) as file:
        assert list(recording) == ["dipole"] and recording["dipole"].waveforms.dtype == file["dipole/waveforms"].dtype
        for name in ("waveforms", "depth_m", "offset_m"):
            np.testing.assert_array_equal(getattr(recording["dipole"], name), file["dipole"][name])
        assert recording["dipole"].dt_s == file["dipole"].attrs["dt_s"]
    program("sonic", WELL, "-o", "well.las")
    [table] = sonolith.read("well.las").tables.values()
    for curve in lasio.read("well.las").curves:
        np.testing.assert_array_equal(table[curve.mnemonic], curve.data)
    with pytest.raises(ValueError, match="no stream `x`"):
        sonolith.read(WELL, stream="x")


@pytest.mark.filterwarnings("ignore")
def test_a_dlis_in_memory_gives_the_log_of_its_file():
    path, options = shared("synthetic/slow-chalk.dlis"), {"density": "2g/cm3"}
    assert_same(sonolith.sonic(sonolith.read(path), **options), sonolith.sonic(path, **options))
