"""Each experiment's parameters: their published values, and checks on a reader's own."""

import ast
import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import yaml

from mplc_lib.errors import InputError
from mplc_lib.show.places import DATA

Parameters = dict[str, Any]
EXPERIMENTS = sorted(path.stem for path in (DATA / "parameters").glob("*.yaml"))
# These say how to run, and change no result.
CONTROLS: Parameters = {"workers": 0, "cluster": "", "output": "", "recompute": False}
_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


def published(experiment: str) -> Parameters:
    if experiment not in EXPERIMENTS:
        raise InputError(f"unknown experiment {experiment!r}: choose from {', '.join(EXPERIMENTS)}")
    return dict(yaml.safe_load((DATA / "parameters" / f"{experiment}.yaml").read_text("utf-8")))


def checked(experiment: str, given: Mapping[str, Any]) -> Parameters:
    """The published values and the controls, with `given` in their place."""
    known = published(experiment) | CONTROLS
    for name in given:
        if name not in known:
            raise InputError(f"{experiment} has no parameter {name!r}: it has {', '.join(known)}")
    return known | {name: _like(known[name], value, name) for name, value in given.items()}


def _like(example: Any, value: Any, name: str) -> Any:
    """papermill hands over `[1,2]`, `false` and `1e-6` as text, so we read those ourselves."""
    if isinstance(value, str) and not isinstance(example, str):
        with suppress(yaml.YAMLError):
            value = yaml.safe_load(value)
    if isinstance(example, list):
        items = [
            _like(example[0], item, name)
            for item in (value if isinstance(value, list) else [value])
        ]
        if not items or (name != "field" and len(set(items)) < len(items)):
            raise InputError(f"the parameter {name} must list at least one value, each once")
        return items
    if isinstance(example, float) and type(value) in (int, str):
        with suppress(ValueError):
            value = float(value)
    if type(value) is not type(example):
        raise InputError(f"the parameter {name} must be {_KINDS[type(example)]}, not {value!r}")
    if name == "at_a_hole" and value not in ("stop", "skip"):
        raise InputError(f"the parameter at_a_hole must be stop or skip, not {value!r}")
    least = 1 if type(example) is int and example else 0
    if not isinstance(value, str) and not least <= value < math.inf:
        raise InputError(f"the parameter {name} must be finite and at least {least}, not {value}")
    return value


def from_notebook(experiment: str, namespace: dict[str, Any]) -> Parameters:
    """papermill only warns of an unknown parameter, so we look at the cell that it injected."""
    injected = [cell for cell in namespace.get("In", ()) if cell.startswith("# Parameters\n")]
    names = [
        n.id
        for cell in injected
        for n in ast.walk(ast.parse(cell))
        if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)
    ]
    names += [name for name in published(experiment) | CONTROLS if name in namespace]
    return checked(experiment, {name: namespace[name] for name in names})
