"""A flag that is given twice is combined or refused, and never loses a value in silence."""

import shlex
from pathlib import Path

import pytest

from mplc_planner.output import cli
from mplc_planner.output.cli.flags import build_parser

COMMANDS = build_parser()._subparsers._group_actions[0].choices
FLAGS = [
    pytest.param(command, action, id=f"{command} {action.option_strings[0]}")
    for command, parser in COMMANDS.items()
    for action in parser._actions
    if action.option_strings and action.dest != "help"
]
SOLVE = ["solve", "nodes.csv", "--zones=1"]


def parsed(*words):
    """The flags, or None if the command line is refused."""
    try:
        return build_parser().parse_args(words)
    except SystemExit:
        return None


def two_uses(command, action):
    """Two ways to give a flag with different values. The first is its default, if it has one."""
    flag = action.option_strings[0]
    values = list(action.choices or ["2", "3", "x=a", "y=b"])
    if action.default is not None:
        values = list(dict.fromkeys([str(action.default), *values]))
    uses = [f"{flag}={value}" for value in values]
    first, second, *_ = (use for use in uses if parsed(command, "file", use))
    return first, second


def test_the_command_itself_has_no_flag_that_takes_a_value():
    assert all(action.nargs == 0 for action in build_parser()._actions if action.option_strings)


@pytest.mark.parametrize(("command", "action"), FLAGS)
def test_every_flag_is_combined_or_refused_when_given_twice(command, action, capsys):
    def value_of(*uses):
        return getattr(parsed(command, "file", *uses), action.dest)

    flag = action.option_strings[0]
    if action.nargs == 0:
        assert value_of(flag, flag) == value_of(flag)
        return
    first, second = two_uses(command, action)
    assert value_of(first, first) == value_of(first)
    if parsed(command, "file", first, second) is None:
        assert f"{flag}: given twice" in capsys.readouterr().err
    else:
        assert list(value_of(first, second)) == [*value_of(first), *value_of(second)]


def test_a_parser_forgets_the_last_command_line():
    parser = build_parser()
    parser.parse_args([*SOLVE, "--every=1h"])
    assert parser.parse_args([*SOLVE, "--every=2h"]).every == "2h"


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--every=15min", "--every", "1h"], "--every: given twice, as '15min' and as '1h'"),
        (["--links=a.csv", "--links=b.csv"], "--links: given twice, as 'a.csv' and as 'b.csv'"),
        (["--slack=0", "--slack=0.1"], "--slack: given twice"),
        (["--columns=x=a,y=b", "--columns=X=c"], "x is given twice, as x=a and as x=c"),
        (["--columns=x=a,x=b"], "x is given twice, as x=a and as x=b"),
        (["--columns=energy=", "--columns=energy=soc"], "as energy= and as energy=soc"),
        (["--readings-columns=depth=30", "--readings-columns=depth=60"], "depth is given twice"),
    ],
)
def test_a_contradiction_is_refused_with_both_values(mplc_command, flags, words):
    code, _, errors = mplc_command(*SOLVE, *flags)
    assert code == 2 and words in errors


def test_zones_columns_and_sinks_add_up(mplc_command):
    Path("nodes.csv").write_text("a,b,energy\n1,5,9\n2,6,9\n3,7,9\n")
    flags = ["--zones=3,1", "--columns=x=a", "--columns=y=b,x=A", "--sink=0,0", "--sink=0.0,0"]
    problem = mplc_command(*SOLVE, *flags, "--json")[1]["problem"]
    assert [level["precision"] for level in problem["levels"]] == [3, 1]
    assert problem["positions"] == [[1, 5], [2, 6], [3, 7]]
    assert not problem.get("gateways")


@pytest.mark.parametrize(
    ("names", "passed"),
    [(["a"], "a"), (["a", "a"], "a"), (["a,b"], "a,b"), (["a", "logs"], ["a", "logs"])],
)
def test_repeated_readings_are_passed_on_as_a_list(monkeypatch, names, passed):
    monkeypatch.setattr(cli, "read_problem", lambda readings: readings)
    flags = parsed(*SOLVE, *(f"--readings={name}" for name in names))
    assert cli.problem_from_flags(flags) == passed


@pytest.mark.parametrize("name", ["first.csv", "second.csv", "logs/a.csv", "logs/may/../may/a.csv"])
@pytest.mark.parametrize(
    ("command", "flag"), [("solve", "--output"), ("solve", "--node-plan"), ("report", "--output")]
)
def test_no_output_overwrites_any_of_the_readings(mplc_command, command, flag, name):
    Path("logs/may").mkdir(parents=True)
    Path(name).write_text("precious")
    readings = ["--readings=first.csv", "--readings=logs", "--readings=second.csv"]
    code, _, errors = mplc_command(command, "nodes.csv", *readings, f"{flag}={name}")
    assert code == 2 and "already an input" in errors
    assert Path(name).read_text() == "precious"


@pytest.mark.parametrize("typed", [["--packet-size=1"], ["--packet-size", "1"]])
def test_the_example_command_gives_no_flag_twice(mplc_command, typed):
    Path("nodes.csv").write_text("x,joules\n1,9000\n")
    site = ["--sink=0", "--radio=6tisch", "--every=1h"]
    _, _, errors = mplc_command(*SOLVE, *typed, *site)
    example = shlex.split(errors.splitlines()[-1])
    assert example == ["mplc", *SOLVE, *site, "--packet-size=1B"]
