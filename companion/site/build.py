"""`make book`: run the experiments through papermill, then render the site from what they made.

The site is built from a copy in _build/source, so a build changes no notebook in the checkout.
"""

import argparse
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat

from companion.execution import run_notebook
from companion.run import execute
from companion.site.address import with_address
from companion.site.figures import keep_one_format
from companion.site.fonts import copy_fonts
from companion.site.live import build_live
from companion.site.method_table import method_table
from companion.site.pairs import tidy
from companion.sources import latest_edit
from companion.studies import STUDIES
from mplc_lib import paper_lp
from mplc_lib.show.experiment import PUBLISH
from mplc_lib.show.places import DATA, NOTEBOOKS, ROOT
from mplc_lib.show.published import EXPERIMENTS

BUILD = ROOT / "_build"
SOURCE = BUILD / "source"
_SHORT = list(dict.fromkeys(study.experiment for study in STUDIES.values() if not study.long))


def _execute(notebook: Path) -> None:
    target = SOURCE / "notebooks" / notebook.name
    print(f"Running {notebook.stem}", flush=True)
    if notebook.stem in EXPERIMENTS:
        execute(latest_edit(notebook.stem), {}, target, vectors="svg")
    else:
        run_notebook(notebook, target, {}, vectors="svg")
    executed = tidy(nbformat.read(target, 4))
    for cell in executed.cells:
        if cell.cell_type == "markdown":
            cell.source = with_address(cell.source)
        keep_one_format(cell)
    nbformat.write(executed, target)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--recompute",
        nargs="*",
        choices=EXPERIMENTS,
        help="long studies to run again (default: all)",
    )
    again = parser.parse_args().recompute
    os.environ[PUBLISH] = "1"
    if again is not None:
        for name in again or [name for name in EXPERIMENTS if name not in _SHORT]:
            execute(latest_edit(name), {"recompute": True}, BUILD / "studies" / f"{name}.ipynb")
        return 0

    paper_lp.glpk()  # If HiGHS has to stand in, this says so where the builder can see it.
    shutil.rmtree(SOURCE, ignore_errors=True)
    shutil.copytree(ROOT / "book", SOURCE / "book", ignore=shutil.ignore_patterns("live"))
    for page in (SOURCE / "book").glob("*.md"):
        page.write_text(with_address(page.read_text("utf-8")), "utf-8")
    (SOURCE / "book" / "method_table.txt").write_text(method_table(), "utf-8")
    shutil.copytree(DATA, SOURCE / "data")
    build_live(SOURCE / "book" / "_static" / "live")
    copy_fonts(SOURCE / "book" / "_static" / "fonts")
    (SOURCE / "notebooks").mkdir()
    for name in ("_config.yml", "_toc.yml"):
        shutil.copy(ROOT / name, SOURCE)
    # The paper's experiments come first: each uses every core, and later pages read their rows.
    for name in _SHORT:
        _execute(NOTEBOOKS / f"{name}.ipynb")
    with ThreadPoolExecutor(2) as pool:
        list(
            pool.map(
                _execute, [n for n in sorted(NOTEBOOKS.glob("*.ipynb")) if n.stem not in _SHORT]
            )
        )
    for stale in ("html", ".doctrees", "jupyter_execute"):
        shutil.rmtree(BUILD / stale, ignore_errors=True)
    jupyter_book = Path(sys.executable).with_name("jupyter-book")
    options = ["--path-output", str(ROOT), "--warningiserror", "--keep-going", "--quiet"]
    return subprocess.run([jupyter_book, "build", SOURCE, *options], check=False).returncode


if __name__ == "__main__":
    sys.exit(main())
