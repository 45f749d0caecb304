"""Things that are written twice must stay in step."""

import ast
import builtins
import re
import tomllib

import jupytext
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import mplc_lib as mplc
from companion.places import NOTEBOOKS, ROOT
from companion.studies import STUDIES
from mplc_lib.output.cli.flags import build_parser
from mplc_lib.show.parameters import CONTROLS, EXPERIMENTS, published

NAMES = sorted({path.stem for path in NOTEBOOKS.iterdir() if path.suffix in (".py", ".ipynb")})
LONG_STUDIES = {"performance", *(study.experiment for study in STUDIES.values() if study.long)}
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def cells(name, suffix):
    return jupytext.read(NOTEBOOKS / f"{name}{suffix}").cells


@pytest.mark.parametrize("name", NAMES)
def test_a_pair_agrees(name):
    def content(suffix):
        return [
            (
                cell.cell_type,
                cell.source,
                [cell.metadata.get(key) for key in ("tags", "caption", "alt")],
            )
            for cell in cells(name, suffix)
        ]

    assert content(".py") == content(".ipynb")


@pytest.mark.parametrize("name", NAMES)
def test_a_notebook_is_stored_executed_and_clean(name):
    code = [cell for cell in cells(name, ".ipynb") if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    for cell in code:
        for output in cell.outputs:
            assert output.output_type != "error"
            assert not re.search(r"Warning|site-packages|/tmp/|/home/", output.get("text", ""))
            if "image/png" in output.get("data", {}):
                assert cell.metadata["caption"] and cell.metadata["alt"]


def test_every_notebook_is_in_the_book():
    assert sorted(re.findall(r"notebooks/(\w+)", (ROOT / "_toc.yml").read_text())) == NAMES


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_a_notebooks_defaults_are_the_published_parameters(name):
    (cell,) = (cell for cell in cells(name, ".py") if "parameters" in cell.metadata.get("tags", ()))
    defaults = {}
    exec(cell.source, None, defaults)
    assert CONTROLS | defaults == CONTROLS | published(name)


def test_the_pins_satisfy_pyproject():
    pins = dict(re.findall(r"^([\w.-]+)==(\S+)", (ROOT / "requirements.txt").read_text(), re.M))
    extras = [line for lines in PROJECT["optional-dependencies"].values() for line in lines]
    for requirement in map(Requirement, PROJECT["dependencies"] + extras):
        if requirement.name != PROJECT["name"]:
            assert pins[canonicalize_name(requirement.name)] in requirement.specifier


def test_the_conda_environment_installs_the_pins_on_a_supported_python():
    python, *_, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert python.removeprefix("python=") == PROJECT["requires-python"].removeprefix(">=")
    assert pip == {"pip": ["--requirement requirements.txt", "--editable ."]}


def test_the_reference_covers_every_public_name_and_flag():
    api = (ROOT / "book" / "api.md").read_text()
    assert sorted(re.findall(r"auto(?:class|function|exception):: mplc_lib\.(\w+)", api)) == sorted(
        mplc.__all__
    )
    manual = (ROOT / "book" / "command_line.md").read_text()
    for command in ("solve", "compare", "report"):
        for flag in vars(build_parser().parse_args([command, "nodes.csv"])).keys() - {
            "command",
            "nodes",
        }:
            assert f"--{flag.replace('_', '-')}" in manual


def test_the_readme_quotes_the_books_figures():
    book = " ".join(
        output.data.get("text/markdown", "")
        for name in ("replication", "lookahead")
        for cell in cells(name, ".ipynb")
        for output in cell.get("outputs", ())
        if "data" in output
    )
    results = (ROOT / "README.md").read_text().split("## Results")[1].split("##")[0]
    figures = re.findall(r"[\d.]+%|\d+\.\d+", results)
    assert len(figures) >= 4
    assert [figure for figure in figures if figure not in book] == []


def names_in(source, context):
    tree = ast.parse(source)
    names = {n.id for n in ast.walk(tree) if isinstance(n, ast.Name) and isinstance(n.ctx, context)}
    if context is ast.Store:
        names |= {
            n.name for n in ast.walk(tree) if isinstance(n, ast.FunctionDef | ast.ExceptHandler)
        }
        names |= {n.arg for n in ast.walk(tree) if isinstance(n, ast.arg)}
        names |= {n.asname or n.name for n in ast.walk(tree) if isinstance(n, ast.alias)}
    return names


@pytest.mark.parametrize("name", NAMES)
def test_no_visible_cell_uses_a_name_from_a_hidden_one(name):
    seen = set(dir(builtins))
    for cell in (cell for cell in cells(name, ".py") if cell.cell_type == "code"):
        if not {"prose", "solution", "hide-input"} & set(cell.metadata.get("tags", ())):
            seen |= names_in(cell.source, ast.Store)
            assert names_in(cell.source, ast.Load) <= seen


@pytest.mark.parametrize("name", NAMES)
def test_a_notebook_reads_well_alone(name):
    notebook = cells(name, ".py")
    needs_a_clone = any("from companion" in cell.source for cell in notebook)
    assert needs_a_clone == ("needs a clone" in notebook[0].source)
    assert not needs_a_clone or name in LONG_STUDIES
    for cell in notebook:
        assert cell.cell_type == "code" or not re.search(r"\{[\w:]+\}`|```\{", cell.source)
        assert "solution" not in cell.metadata.get("tags", ()) or "say(" in cell.source


@pytest.mark.parametrize("name", NAMES)
def test_a_notebook_keeps_out_of_the_methods(name):
    """import-linter sees only packages, so the notebooks are checked here."""
    code = [cell.source for cell in cells(name, ".py") if cell.cell_type == "code"]
    assert not re.search(r"(mplc|mplc_lib)\.methods|import.*\bmethods\b", "\n".join(code))


def test_everything_that_states_the_version_agrees(mplc_command):
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == mplc.__version__
    assert re.search(r"^## (\S+)", (ROOT / "CHANGELOG.md").read_text(), re.M)[1] == mplc.__version__
    assert mplc_command("--version")[1] == f"mplc {mplc.__version__}\n"
