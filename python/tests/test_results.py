import copy
import os
import pickle
import shutil
from pathlib import Path

import h5py
import numpy as np
import pandas
import pytest
from conftest import CORE, KNOWN, WELL, assert_same, program

import sonolith

PNG = b"\x89PNG"


def test_a_dataframe_is_a_copy_and_a_column_cannot_be_changed(log):
    frame = log.to_pandas()
    assert list(frame.columns) == list(log) == list(dict(log)) and len(frame) == len(log)
    np.testing.assert_array_equal(frame["vs_m_s"], log["vs_m_s"])
    frame.loc[0, "vs_m_s"] = 0
    assert log["vs_m_s"][0] > 0
    with pytest.raises(ValueError, match="read-only"):
        log["vs_m_s"][0] = 0
    with pytest.raises(KeyError, match="vs_m_s"):
        log["vs"]
    with pytest.raises(TypeError, match="to_pandas"):
        log[log["vs_m_s"] > 0]


@pytest.mark.parametrize("suffix", ["csv", "las", "txt"])
def test_a_result_saves_as_the_program_does_even_after_pickling(log, suffix):
    program("sonic", WELL, "-o", "log.las")
    for result, words in [(log, ["sonic", WELL]), (sonolith.moduli("log.las"), ["moduli", "log.las"])]:
        program(*words, "-o", f"wanted.{suffix}")
        for twin in (result, pickle.loads(pickle.dumps(copy.deepcopy(result)))):
            twin.save(f"got.{suffix}")
            assert Path(f"got.{suffix}").read_text() == Path(f"wanted.{suffix}").read_text()


def test_a_pickle_leaves_the_waveforms_behind(log, streams):
    assert pickle.loads(pickle.dumps(log)).coherence(depth_m=log["depth_m"][0]).values.max() > 0.9
    result = sonolith.sonic(streams)
    pickled = pickle.dumps(result)
    assert len(pickled) < streams[0].waveforms.nbytes
    assert_same(pickle.loads(pickled), result, but=())
    assert "There is no figure" in pickle.loads(pickled)._repr_html_()


def test_an_input_is_replaced_only_by_force():
    shutil.copy(CORE / "p_05MPa.csv", "p.csv")
    picks = sonolith.pick("p.csv")
    os.mkdir("other")
    os.chdir("other")
    with pytest.raises(FileExistsError, match="force=True"):
        picks.save("../p.csv")
    picks.save("../p.csv", force=True)
    assert len(pandas.read_csv("../p.csv")) == 1


def test_a_file_is_free_after_a_run_and_no_figure_shows_other_data():
    shutil.copy(WELL, "run.h5")
    log = sonolith.sonic("run.h5")
    with h5py.File("run.h5", "r+") as file:
        file["monopole/waveforms"][0] = 0
        with pytest.raises(ValueError, match="if that is h5py, close the file"):
            sonolith.read("run.h5")
    with pytest.raises(ValueError, match="run.h5 has changed"):
        log.save("log.png")


def test_a_notebook_shows_each_result_with_its_figure(streams):
    log = sonolith.sonic(streams)
    # The figure is of what was measured.
    streams[0].waveforms[:] = 0
    assert log.coherence(depth_m=log["depth_m"][0], gather=streams[0].kind).values.max() > 0.9
    pulses, strikes = sonolith.pulse(sheet=CORE / "sheet.csv"), sonolith.shear(KNOWN / "seabed.h5")
    for result in (log, pulses, strikes, sonolith.pick(streams[1][:1]), sonolith.moduli(log)):
        assert "<table>" in result._repr_html_() and "image/png" in result._repr_html_()
        assert result._repr_png_().startswith(PNG)
        assert f"{len(result)} rows" in repr(result)


def test_a_users_text_stays_text():
    result = sonolith.moduli({"<b>": ["<script>"]}, vp_m_s=4000, vs_m_s=2000, density_kg_m3=2400)
    assert "<script>" not in result._repr_html_() and "<b>" not in result._repr_html_()


def test_figures_are_saved_in_each_format(streams):
    log = sonolith.sonic(streams)
    for name, start in [("a.png", PNG), ("a.svg", b"<"), ("a.html", b"<!")]:
        log.save(name)
        assert Path(name).read_bytes().startswith(start)
    log.figure(bottom_m=log["depth_m"][5], scale="1:50").save("a.pdf")
    assert Path("a.pdf").read_bytes().startswith(b"%PDF")
    with pytest.raises(TypeError, match="density"):
        log.figure(density="2g/cm3")
    with pytest.raises(ValueError, match="between `top_m` and"):
        log.figure(top_m=9000).save("b.png")


def test_a_report_is_the_programs():
    program("report", KNOWN / "cores.h5", "--length", "50mm", "-o", "a.svg")
    sonolith.report(KNOWN / "cores.h5", length="50mm", output="b.svg")
    assert Path("a.svg").read_text() == Path("b.svg").read_text()


def test_a_report_mixes_waveforms_and_tables(streams):
    cores = pandas.DataFrame({"depth_m": streams[0].depth_m[:2], "vp_m_s": [2000, 2100]})
    for contents in [(streams, cores), ([*streams, cores],), ({one.name: one for one in streams}, dict(cores))]:
        assert sonolith.report(*contents)._repr_png_().startswith(PNG)
