"""Everything that a user's program may rely on, as plain data.

At a release, store it with `python -m tests.released.surface > tests/released/COMMIT.json`.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import re
import tempfile
from argparse import ArgumentParser
from pathlib import Path
from unittest import mock

import mplc_lib as mplc
from companion.places import ROOT
from mplc_lib import paper_lp, plots
from mplc_lib.output.cli import main
from mplc_lib.show.parameters import CONTROLS, EXPERIMENTS, published


def _arguments(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def _names():
    """Each public name with its arguments, or None where it cannot be called."""
    names = {}
    for module in (mplc, plots, paper_lp):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            is_error = inspect.isclass(value) and issubclass(value, Exception)
            names[path] = None if is_error else _arguments(value)
            if is_error:
                names |= {f"{path} is a {base.__name__}": None for base in value.__mro__[1:-3]}
            elif inspect.isclass(value):
                names |= {f"{path}.{field.name}": None for field in dataclasses.fields(value)}
                for member in (m for m in vars(value) if not m.startswith("_")):
                    found = getattr(value, member)
                    names[f"{path}.{member}"] = _arguments(found) if callable(found) else None
    return names


def _flags():
    """Each command's flags, with how many values each takes and its choices."""
    with mock.patch.object(ArgumentParser, "parse_args", autospec=True) as parse:
        parse.side_effect = SystemExit
        with contextlib.suppress(SystemExit):
            main([])
    parser = parse.call_args.args[0]
    commands = {"": parser, **parser._subparsers._group_actions[0].choices}
    return {
        f"{command} {flag}".strip(): {
            "takes_value": action.nargs != 0,
            "choices": sorted(action.choices or ()),
        }
        for command, each in commands.items()
        for action in each._actions
        for flag in action.option_strings
    }


def _keys(value, path):
    if isinstance(value, dict):
        return {path}.union(*(_keys(item, f"{path}.{key}") for key, item in value.items()))
    if isinstance(value, list):
        return {path}.union(*(_keys(item, path) for item in value))
    return {path}


def _json_keys():
    keys = set()
    with tempfile.TemporaryDirectory() as folder:
        nodes = Path(folder, "nodes.csv")
        nodes.write_text("id,x,energy\na,1,1\nb,2,1\nc,3,1e-9\n")
        for command in ("solve", "compare"):
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                main([command, str(nodes), "--precision=3", "--field=4", "--json"])
            keys |= _keys(json.loads(printed.getvalue()), command)
    return sorted(keys)


def surface():
    return {
        "names": _names(),
        "flags": _flags(),
        "json": _json_keys(),
        "parameters": {
            f"{experiment} {name}": type(value).__name__
            for experiment in EXPERIMENTS
            for name, value in (published(experiment) | CONTROLS).items()
        },
        "make": re.findall(r"^(\w+):(?!=)", (ROOT / "Makefile").read_text(), re.M),
    }


if __name__ == "__main__":
    parts = [
        f'"{part}": ' + json.dumps(items).replace(', "mplc_lib', ',\n "mplc_lib')
        for part, items in surface().items()
    ]
    print("{" + ",\n".join(parts) + "}")
