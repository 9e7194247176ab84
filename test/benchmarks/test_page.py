"""The command that writes docs/benchmarks.md, on made-up results."""

import re

import pytest

from benchmarks.page import measuring
from benchmarks.page.measuring import BENCHMARKS, PROGRAMS, Measurements, measure_all
from benchmarks.page.overview import CONTESTS
from benchmarks.page.tables import MARKED_TABLE, filled
from benchmarks.results import Outcome, Run, SetResult
from benchmarks.sets import SETS
from support.manual import PAGES

PAGE = PAGES["benchmarks.md"].read_text()


def made_up(name, objective="makespan"):
    """Every entrant scores 90, 100 and 120 against a reference of 100."""
    group = SETS[name]
    runs = [Run(value, 1, "", dict.fromkeys(group.metrics, 1)) for value in (90, 100, 120)]
    outcomes = {entrant.label: Outcome(runs, 200, 2) for entrant in group.entrants}
    references = {own.reference for own in CONTESTS if own.set == name} - set(outcomes)
    return SetResult(
        objective=objective,
        tolerance=group.tolerance,
        cases=list("abc"),
        outcomes=outcomes,
        references={own: [100] * 3 for own in references or ["other"]},
        reference_rows=[entrant.label for entrant in group.entrants if entrant.is_reference],
    )


@pytest.fixture
def measured(tmp_path):
    stored = Measurements(tmp_path)
    for name in (*BENCHMARKS, "machine"):
        text = made_up(name).model_dump_json() if name in SETS else "| one |\n\n| two |\n"
        stored.path(name).write_text(text)
    return stored


def test_every_table_of_the_page_is_written_by_the_command(measured):
    assert not re.search(r"^\|", MARKED_TABLE.sub("", PAGE), re.MULTILINE)
    written = filled(PAGE, measured)
    assert MARKED_TABLE.sub("", written) == MARKED_TABLE.sub("", PAGE)
    assert written.count("-->\n|") == PAGE.count("<!-- table")
    assert filled(written, measured) == written


def test_every_benchmark_is_shown(measured, monkeypatch):
    read, path = set(), Measurements.path
    monkeypatch.setattr(Measurements, "path", lambda self, name: read.add(name) or path(self, name))
    filled(PAGE, measured)
    assert read == {*BENCHMARKS, "machine"}


@pytest.mark.parametrize(
    ("objective", "cells"),
    [
        ("makespan", "| **3.33% worse** | 1, 1, 1 | 20.00% worse |"),
        ("reward", "| 3.33% better | 1, 1, 1 | 10.00% worse |"),
    ],
)
def test_the_first_table_knows_which_way_is_better(measured, objective, cells):
    measured.path("top").write_text(made_up("top", objective).model_dump_json())
    assert f"{cells} `top` |" in filled("<!-- table: overview -->\n", measured)


def test_a_resumed_run_measures_what_is_missing_and_outlives_a_failure(measured, monkeypatch):
    def run_set(group, *_):
        if group is SETS["towers"]:
            raise MemoryError
        return made_up("top", "measured again")

    monkeypatch.setenv("MOTHERSHIP_DATA", str(measured.folder))
    (measured.folder / "real").mkdir()
    monkeypatch.setattr(measuring, "run_set", run_set)
    monkeypatch.setattr(measuring, "_warm_up", lambda: None)
    for name in ("towers", "top"):
        measured.path(name).unlink()
    assert measure_all(measured, 2) == ["towers"]
    sets = set(BENCHMARKS) - {"towers", *PROGRAMS}
    assert [name for name in sets if measured[name].objective == "measured again"] == ["top"]
