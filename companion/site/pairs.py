"""`make notebooks`: execute each script in notebooks/ and store the result as its .ipynb."""

import base64
import re
import sys
import tempfile
from pathlib import Path
from typing import Any

import jupytext
import nbformat

from companion.cells import shown
from companion.execution import run_notebook
from companion.sources import record_as_published
from mplc_lib.show.places import NOTEBOOKS, ROOT

_README_FIGURE = ROOT / "book" / "headline.png"
_FOLDED = {"prose", "solution", "hide-input"}
# jupytext refuses to open a notebook that is newer than its script, unless they agree to the last
# blank line.
_CELL_METADATA = ("tags", "caption", "alt", "lines_to_next_cell")


def tidy(notebook: Any) -> Any:
    """Drop what differs from run to run, and fold in JupyterLab the code that the book hides."""
    notebook.metadata = {key: notebook.metadata[key] for key in ("jupytext", "kernelspec")}
    notebook.metadata["language_info"] = {"name": "python", "pygments_lexer": "ipython3"}
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        cell.metadata = {
            key: cell.metadata[key] for key in _CELL_METADATA if cell.metadata.get(key, []) != []
        }
        tags = set(cell.metadata.get("tags", ()))
        if tags & _FOLDED:
            cell.metadata["jupyter"] = {"source_hidden": True, "outputs_hidden": "solution" in tags}
        if cell.cell_type == "code":
            cell.outputs = _merge_streams(cell.outputs)
    return nbformat.from_dict(notebook)


def _merge_streams(outputs: list[Any]) -> list[Any]:
    merged: list[Any] = []
    for output in outputs:
        if output.output_type == "stream" and merged and merged[-1].get("name") == output.name:
            merged[-1].text = re.sub(r".*\r(?=[^\n])", "", merged[-1].text + output.text)
        else:
            merged.append(output)
    return merged


def refresh(script: Path) -> None:
    stored = script.with_suffix(".ipynb")
    notebook = jupytext.read(script)
    record_as_published(script.stem, notebook)
    with tempfile.TemporaryDirectory() as folder:
        executed = tidy(run_notebook(notebook, Path(folder) / stored.name, {}))
    nbformat.write(executed, stored)
    jupytext.write(jupytext.read(stored), script, fmt="py:percent")
    if script.stem == "index":
        picture = next(png for cell in executed.cells for png in shown(cell, "image/png"))
        _README_FIGURE.write_bytes(base64.b64decode(picture))


if __name__ == "__main__":
    for name in sys.argv[1:] or sorted(path.stem for path in NOTEBOOKS.glob("*.py")):
        print(f"Running {name}", flush=True)
        refresh(NOTEBOOKS / f"{name}.py")
