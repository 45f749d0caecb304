"""A run's figures, tables and method, as files that can go into a paper."""

import base64
import re
from pathlib import Path

from companion.cells import Cell, results_of, shown, tags
from companion.result_tables import latex_text, tables_in
from mplc_lib.files.disk import write_whole

PDF = "application/pdf"


def export(cells: list[Cell], method: str, folder: Path, experiment: str) -> list[str]:
    """Write the files, numbered in the order of the run's page. Returns a line about each."""
    results = [cell for cell in results_of(cells) if "example" not in tags(cell)]
    files, lines = {}, []
    figures = ((cell, pdf) for cell in results for pdf in shown(cell, PDF))
    for number, (cell, pdf) in enumerate(figures, 1):
        name = f"{experiment}-figure-{number}.pdf"
        files[name] = base64.b64decode(pdf)
        lines.append(f"{name}: {_first_sentence(cell['metadata']['caption'])}")

    passages = (text for cell in results for text in shown(cell, "text/markdown"))
    for number, table in enumerate(tables_in(passages), 1):
        stem = f"{experiment}-table-{number}"
        files[f"{stem}.tex"] = table.as_latex().encode()
        files[f"{stem}.csv"] = table.as_csv()
        about = _first_sentence(table.title) or f"The columns {', '.join(table.headings)}"
        lines.append(f"{stem}.tex and .csv: {about}")

    files[f"{experiment}-method.txt"] = f"{method}\n".encode()
    files[f"{experiment}-method.tex"] = f"{latex_text(method)}\n".encode()
    lines.append(f"{experiment}-method.txt and .tex: The sentence above")

    for name, content in files.items():
        write_whole(folder / name, content)
    # An earlier run may have had more tables, and those must not pass for this run's.
    numbered = re.compile(rf"{experiment}-(figure-\d+\.pdf|table-\d+\.(tex|csv))")
    for path in folder.iterdir():
        if numbered.fullmatch(path.name) and path.name not in files:
            path.unlink()
    return lines


def _first_sentence(text: str) -> str:
    return text.partition(". ")[0].removesuffix(".")


def drop_pdfs(cells: list[Cell]) -> None:
    """JupyterLab would show a PDF viewer in place of each picture."""
    for cell in cells:
        for output in cell.get("outputs", ()):
            output.get("data", {}).pop(PDF, None)
