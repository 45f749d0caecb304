"""One HTML file for a deployment: papermill runs `notebook.py`, and nbconvert renders it."""

import logging
import os
import tempfile
from html import escape
from pathlib import Path
from typing import Any

from mplc_lib.errors import SolverError, expect, require
from mplc_lib.files.disk import write_whole
from mplc_lib.files.results import check_target, save
from mplc_lib.model.problem import Problem
from mplc_lib.planning.starts import compare_starts

_HERE = Path(__file__).parent


def write_report(
    problem: Problem,
    path: str | os.PathLike[str],
    *,
    title: str = "Sensor network",
    method: str = "exact",
    **options: Any,
) -> None:
    """Solve from every starting precision and write a report. Options are `solve`'s.

    It needs the extra `report`. If anything fails, an earlier file at `path` stays as it was.
    """
    expect(problem, Problem, "write_report")
    for module in ("papermill", "jupytext", "nbconvert", "ipykernel", "seaborn"):
        require(module, "report")
    target = check_target(path, (".html", ".htm"))
    comparison = compare_starts(problem, method, **options)
    with tempfile.TemporaryDirectory() as folder:
        results = [str(Path(folder) / f"start-{start}.json") for start in comparison.curves]
        for curve, result in zip(comparison.curves.values(), results, strict=True):
            save(curve, result)
        body = _render(results, Path(folder))
    page = (
        (_HERE / "page.html")
        .read_text("utf-8")
        .replace("{{title}}", escape(title).replace("{", "&#123;"))
    )
    write_whole(target, page.replace("{{body}}", body).encode("utf-8", "replace"))


def _render(results: list[str], folder: Path) -> str:
    jupytext, nbconvert = require("jupytext", "report"), require("nbconvert", "report")
    source = folder / "report.ipynb"
    jupytext.write(jupytext.read(_HERE / "notebook.py"), source)
    try:
        executed = run_notebook(source, folder / "executed.ipynb", {"results": results})
    except Exception as error:
        raise SolverError(
            f"the report's notebook failed: {getattr(error, 'evalue', error)}"
        ) from error
    for cell in executed.cells:
        if "outputs" in cell:
            cell.outputs = [output for output in cell.outputs if output.output_type != "stream"]
    exporter = nbconvert.HTMLExporter(
        template_name="basic",
        exclude_input=True,
        exclude_output_prompt=True,
        exclude_input_prompt=True,
        exclude_anchor_links=True,
    )
    return str(exporter.from_notebook_node(executed)[0])


def run_notebook(source: Path, target: Path, parameters: dict[str, Any], **options: Any) -> Any:
    """papermill on this very Python, whatever other kernel the user calls python3."""
    import papermill
    from jupyter_client.kernelspec import KernelSpecManager
    from jupyter_client.manager import AsyncKernelManager

    class OwnKernel(AsyncKernelManager):
        def __init__(self, **settings: Any) -> None:
            super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **settings)

    # papermill warns when it cannot format the parameters with black, which nobody needs.
    logging.getLogger("papermill.translators").setLevel(logging.ERROR)
    return papermill.execute_notebook(
        source,
        target,
        parameters,
        kernel_name="python3",
        kernel_manager_class=OwnKernel,
        extra_arguments=["--log-level=CRITICAL"],
        progress_bar=False,
        **options,
    )
