import doctest

import pytest
import tomli
from conftest import ROOT

import sonolith


@pytest.mark.filterwarnings("ignore::sonolith.SonolithWarning")
def test_the_examples_print_what_is_shown(tmp_path):
    # This is how the demo makes its well.
    (tmp_path / "sonolith-demo").mkdir()
    list(sonolith.acquire("sonic", sonolith.simulate("sonic", unpaced=True), shots=40, output="sonolith-demo/sonic.h5"))
    failed, tried = doctest.testfile(str(ROOT / "docs/python.md"), module_relative=False, encoding="utf-8")
    assert failed == 0 and tried > 10


def test_the_two_project_files_agree():
    root, own = (tomli.loads((folder / "pyproject.toml").read_text()) for folder in (ROOT, ROOT / "python"))
    own["tool"]["maturin"] |= {"manifest-path": "python/Cargo.toml", "python-source": "python"}
    assert root == own
