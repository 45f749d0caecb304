import ast
import builtins
import os
import re
import shutil
from functools import cache
from itertools import pairwise

import jupytext
import pytest

from companion.cells import with_caption
from companion.execution import run_notebook
from companion.site.address import with_address
from companion.studies import STUDIES
from mplc_lib.show.exercise import check
from mplc_lib.show.places import NOTEBOOKS, ROOT

NAMES = sorted({path.stem for path in NOTEBOOKS.iterdir() if path.suffix in (".py", ".ipynb")})


LONG_STUDIES = {"performance", *(study.experiment for study in STUDIES.values() if study.long)}


@cache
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
                assert with_caption(cell)["metadata"]["caption"] and cell.metadata["alt"]


def test_every_notebook_is_in_the_book():
    assert sorted(re.findall(r"notebooks/(\w+)", (ROOT / "_toc.yml").read_text())) == NAMES


@pytest.fixture
def jupyterlab(tmp_path):
    """The contents manager through which JupyterLab opens and saves a copy of the notebooks."""
    shutil.copytree(NOTEBOOKS, tmp_path / "notebooks")
    return jupytext.TextFileContentsManager(root_dir=str(tmp_path))


def touch(path):
    os.utime(path, (4e9, 4e9))


@pytest.mark.slow
def test_jupyterlab_opens_every_chapter_whose_notebook_is_newer(jupyterlab, tmp_path):
    for name in NAMES:
        touch(tmp_path / "notebooks" / f"{name}.ipynb")
        opened = jupyterlab.get(f"notebooks/{name}.ipynb")["content"]
        assert [c.source for c in opened.cells] == [c.source for c in cells(name, ".py")]


def test_jupyterlab_keeps_a_pair_in_step_but_pairs_no_copy(jupyterlab, tmp_path):
    model = jupyterlab.get("notebooks/table2.ipynb")
    model["content"].cells[0].source += " Edited."
    jupyterlab.save(model, "notebooks/table2.ipynb")
    assert "Edited." in (tmp_path / "notebooks" / "table2.py").read_text("utf-8")
    shutil.copy(tmp_path / "notebooks" / "table2.ipynb", tmp_path / "my-table2.ipynb")
    jupyterlab.save(jupyterlab.get("my-table2.ipynb"), "my-table2.ipynb")
    assert not (tmp_path / "my-table2.py").exists()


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
    (note,) = (cell.source for cell in notebook[:3] if "lone" in cell.metadata.get("tags", ()))
    assert ("needs a clone" if needs_a_clone else "pip install") in note
    assert not needs_a_clone or name in LONG_STUDIES
    for cell in notebook:
        assert cell.cell_type == "code" or not re.search(r"\{[\w:]+\}`|```\{", cell.source)
        assert "solution" not in cell.metadata.get("tags", ()) or "say(" in cell.source


@pytest.mark.parametrize("name", NAMES)
def test_a_notebook_keeps_out_of_the_methods(name):
    """import-linter sees only packages, so the notebooks are checked here."""
    code = [cell.source for cell in cells(name, ".py") if cell.cell_type == "code"]
    inside = "methods|paper|planning|routing|solvers"
    assert not re.search(
        rf"(mplc|mplc_lib|mplc_planner)\.({inside})\b|import.*\b({inside})\b", "\n".join(code)
    )


def test_only_the_chapters_on_real_sites_import_the_planner():
    def imports_it(name):
        return any(
            "import mplc_planner" in c.source or "from mplc_planner" in c.source
            for c in cells(name, ".py")
        )

    assert list(filter(imports_it, NAMES)) == ["idle", "own_network", "trust", "zones"]


@pytest.mark.extended
def test_a_notebook_shows_its_figures_where_the_environment_asks_for_agg(tmp_path, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "Agg")
    executed = run_notebook(NOTEBOOKS / "index.ipynb", tmp_path / "index.ipynb", {})

    def pictures(cells):
        outputs = (output for cell in cells for output in cell.get("outputs", ()))
        return sum("image/png" in output.get("data", {}) for output in outputs)

    assert pictures(executed.cells) == pictures(cells("index", ".ipynb")) > 0


def printed(cell):
    return "".join(output.get("text", "") for output in cell.outputs)


@pytest.mark.parametrize(
    "name",
    [
        "first_curve",
        "system_model",
        "ttp_lp",
        "mp_ip",
        "heuristic",
        "proof",
        "exact_method",
        "change_the_model",
    ],
)
def test_a_chapter_of_the_tutorial_has_something_to_build(name):
    stub, solution = (c for c in cells(name, ".ipynb") if re.search(r"^check\(", c.source, re.M))
    assert printed(stub).startswith("Not yet")
    assert printed(solution).startswith("Right in all") and "solution" in solution.metadata["tags"]


def test_an_exercises_check_names_the_first_wrong_answer(capsys):
    check(lambda x: {"a": x}, [((1,), {"a": 1.0001}), ((2,), {"a": 3}), ((4,), {"b": 4})])
    assert capsys.readouterr().out == "Not yet: case 2 gives {'a': 2}, and should give {'a': 3}.\n"


@pytest.mark.parametrize("name", NAMES)
def test_a_solution_follows_a_cell_for_the_readers_answer(name):
    for before, cell in pairwise(cells(name, ".py")):
        if "solution" in cell.metadata.get("tags", ()):
            assert before.cell_type == "code"
            assert not {"prose", "hide-input"} & set(before.metadata.get("tags", ()))


class WithoutAnnotations(ast.NodeTransformer):
    def visit_FunctionDef(self, node):
        node.returns = None
        return self.generic_visit(node)

    def visit_arg(self, node):
        return ast.arg(node.arg)

    def visit_AnnAssign(self, node):
        return ast.Assign([node.target], node.value, lineno=node.lineno)


def functions_in(source):
    """The last definition of each function, without its comments, layout and annotations."""
    body = WithoutAnnotations().visit(ast.parse(source)).body
    return {each.name: ast.unparse(each) for each in body if isinstance(each, ast.FunctionDef)}


@pytest.mark.parametrize(
    ("module", "chapters"),
    [("tutorial", ["system_model", "heuristic", "proof"]), ("tutorial_lp", ["ttp_lp"])],
)
def test_a_function_that_a_chapter_imports_is_the_one_that_was_shown(module, chapters):
    code = [c.source for name in chapters for c in cells(name, ".py") if c.cell_type == "code"]
    shown = functions_in("\n".join(code))
    imported = functions_in((ROOT / "mplc_lib" / "show" / f"{module}.py").read_text("utf-8"))
    assert imported and imported == {name: shown[name] for name in imported}


def test_no_figure_appears_twice():
    outputs = (o for name in NAMES for c in cells(name, ".ipynb") for o in c.get("outputs", ()))
    pictures = [o.data["image/png"] for o in outputs if "image/png" in o.get("data", {})]
    assert len(set(pictures)) == len(pictures) > 40


def test_the_workflows_address_reaches_the_install_line(monkeypatch):
    monkeypatch.setenv("GITHUB_SERVER_URL", "https://example.org")
    monkeypatch.setenv("GITHUB_REPOSITORY", "some/where")
    line = 'pip install "mplc-lib[notebooks] @ git+https://example.org/some/where"'
    assert line in with_address(cells("table1", ".py")[1].source)
    assert line in with_address((ROOT / "book" / "run_again.md").read_text())
    assert "(https://example.org/some/where)" in with_address(cells("lookahead", ".py")[1].source)
