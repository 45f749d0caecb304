from dataclasses import replace

import mplc_planner as mplc
from mplc_lib.show.places import ROOT
from mplc_planner.model.notes import Kind, Severity, notes_of, remark, warning, with_notes
from tests.planner.problems import shared_battery


def test_a_problem_keeps_its_notes_as_plain_strings():
    notes = [remark(Kind.INPUT, "It was read."), warning(Kind.INPUT, "a doubt. And more.")]
    problem = with_notes(shared_battery(), notes)
    assert problem.notes == ("It was read.", "Warning: a doubt. And more.")
    assert problem.warnings == ("Warning: a doubt. And more.",)
    assert {type(note) for note in problem.notes} == {str}
    assert notes_of(problem) == notes


def test_a_programs_own_warning_is_shown_as_it_was_written():
    problem = shared_battery(warnings=["Mind the gap."])
    assert [note.severity for note in notes_of(problem)] == [Severity.ADVICE]
    assert str(mplc.solve(problem)).splitlines()[1] == "Mind the gap."


def test_solving_a_stored_problem_again_repeats_no_warning():
    stored = mplc.load(ROOT / "tests" / "saved" / "format3_usable_share.json").problem
    assert stored.warnings
    assert mplc.solve(replace(stored, turns=False)).problem.warnings == stored.warnings
