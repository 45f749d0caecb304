"""The experiments' parameter `rule=FILE.py:FUNCTION`, which names a reader's own routing rule."""

import inspect
import runpy
import sys
import traceback
from functools import partial
from pathlib import Path
from typing import Any, cast

import cloudpickle

from mplc_lib.errors import InputError
from mplc_lib.model.extensions import Rule
from mplc_lib.show.places import ROOT


def read_rules(source: str) -> list[Rule]:
    """Run the file, and return the functions that are named, with commas between them.

    A relative path starts at the project's root. An empty `source` names no rules.
    """
    if not source:
        return []
    # The last colon, since a path on Windows has one of its own.
    file, _, listed = source.rpartition(":")
    names = listed.split(",")
    if not file or ".py:" in file or not all(name.isidentifier() for name in names):
        raise InputError(
            "the parameter rule must name one file and a function in it, as in "
            f"my_rules.py:my_rule, or several as in my_rules.py:one,other, and not {source!r}"
        )
    path = file_of(source)
    if not path.is_file():
        raise InputError(f"the parameter rule names {file}, but there is no file {path}")
    if b"\0" in path.read_bytes():  # As in the UTF-16 that Windows PowerShell writes.
        raise InputError(f"Python cannot read {file} in its present encoding: save it as UTF-8")

    defined = _run(path)
    for name in names:
        if not callable(defined.get(name)):
            functions = [key for key, value in defined.items() if inspect.isfunction(value)]
            known = ", ".join(functions) or "none"
            raise InputError(f"{file} has no function {name}. Its functions are: {known}")
        _check_it_can_be_copied(defined[name], name)
    return [_named(defined[name], name) for name in names]


def file_of(source: str) -> Path:
    return ROOT / Path(source.rpartition(":")[0]).expanduser()


def _check_it_can_be_copied(rule: Rule, name: str) -> None:
    """Each network gets a copy of the rule, with the variables that it uses."""
    try:
        cloudpickle.dumps(rule)
    except Exception as error:
        raise InputError(
            f"the rule {name} cannot be copied for each network ({error}). If it uses a file that "
            "is opened outside the function, such as a log, open that file inside the function"
        ) from None


def _named(rule: Rule, name: str) -> Rule:
    """A lambda, a closure or an object must appear in the tables under the name that was typed."""
    if getattr(rule, "__name__", None) == name:
        return rule
    renamed: Any = partial(rule)
    renamed.__name__ = name
    return cast(Rule, renamed)


def read_rule(source: str) -> Rule | None:
    """As `read_rules`, for an experiment that has room for one rule at most."""
    rules = read_rules(source)
    if len(rules) > 1:
        raise InputError("this experiment takes one rule at a time. Only race takes several")
    return rules[0] if rules else None


def _run(path: Path) -> dict[str, Any]:
    """The file does not become a module, so a sweep sends its functions to the workers whole."""
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))  # For the modules that it imports from beside itself.
    try:
        return runpy.run_path(str(path))
    except (Exception, SystemExit) as error:
        # The frames above the file's own are ours and runpy's, and would not help its author.
        frames = error.__traceback__
        while frames and frames.tb_frame.f_code.co_filename != str(path):
            frames = frames.tb_next
        report = "".join(traceback.format_exception(type(error), error, frames))
        raise InputError(f"{path.name} could not be run as Python:\n{report.rstrip()}") from None
