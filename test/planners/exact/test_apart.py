import sys
from functools import partial

from drone_mothership_planner.planners.exact.apart import run_apart
from drone_mothership_planner.search.budget import Budget


def test_the_solvers_process_imports_nothing_from_the_working_folder(tmp_path, monkeypatch):
    (tmp_path / "pickle.py").write_text("raise SystemExit")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.path", [entry for entry in sys.path if entry])
    assert run_apart(partial(max, 1, 2), Budget()) == 2
