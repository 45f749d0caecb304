"""Running a chapter on a machine that a first cell has altered."""

import nbformat

from companion.execution import run_notebook
from mplc_lib.show.places import NOTEBOOKS, ROOT


def run_chapter(name, folder, first_cell):
    notebook = nbformat.read(NOTEBOOKS / f"{name}.ipynb", 4)
    notebook.cells.insert(0, nbformat.v4.new_code_cell(first_cell))
    copy = folder / f"{name}.ipynb"
    nbformat.write(notebook, copy)
    return run_notebook(copy, copy, {}, cwd=ROOT)
