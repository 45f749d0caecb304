"""What a notebook needs to read as a page: computed prose, tidy tables and the book's look."""

import re
import textwrap
from collections.abc import Mapping
from typing import Any

import font_source_sans_pro
import matplotlib.pyplot as plt
import pandas as pd
from cycler import cycler
from IPython import get_ipython
from IPython.display import Markdown, display
from matplotlib.font_manager import fontManager
from matplotlib_inline.config import InlineBackend

from mplc_lib.palette import INK, SERIES
from mplc_lib.plots.style import WIDTH
from mplc_lib.wording import listed as listed

if hasattr(shell := get_ipython(), "kernel"):
    # Many containers set MPLBACKEND=Agg, with which a notebook would show no figure.
    if plt.get_backend().lower() == "agg":
        shell.run_line_magic("matplotlib", "inline")
    # When they start the kernel, `make run` asks for PDF as well, and `make book` for SVG.
    _formats = {"retina", *InlineBackend.instance().figure_formats} - {"png"}
    shell.run_line_magic("config", f"InlineBackend.figure_formats = {sorted(_formats)}")

for _face in ("SourceSansPro", "SourceSansProIt", "SourceSansProBold"):
    fontManager.addfont(font_source_sans_pro.font_files_ttf[_face])

_AXIS = "#777777"
plt.rcParams.update(
    {
        "figure.dpi": 100,
        "figure.figsize": (WIDTH, 3.2),
        "figure.constrained_layout.use": True,
        "font.family": ["Source Sans Pro", "DejaVu Sans"],  # The second has the rarer signs.
        "font.size": 12,
        "mathtext.fontset": "custom",
        "mathtext.cal": "Source Sans Pro:italic",
        "mathtext.it": "Source Sans Pro:italic",
        "mathtext.rm": "Source Sans Pro",
        "mathtext.fallback": "stixsans",
        "axes.edgecolor": _AXIS,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.titlesize": "medium",
        "axes.prop_cycle": cycler(color=SERIES),
        "legend.frameon": False,
        "pdf.fonttype": 42,  # Many publishers refuse matplotlib's default, Type 3.
        "xtick.color": _AXIS,
        "xtick.labelcolor": INK,
        "ytick.color": _AXIS,
        "ytick.labelcolor": INK,
    }
)


def say(text: str) -> None:
    """Prose whose numbers come from code. Unlike a glue role, it also reads well in JupyterLab."""
    display(Markdown(textwrap.dedent(text).strip()))


def caption(text: str) -> None:
    """The caption of the figure above, where it depends on the run. Call it after `plt.show()`."""
    display(Markdown(" ".join(text.split())), metadata={"is_caption": True})


def table(frame: pd.DataFrame, formats: str | Mapping[Any, str] = ",.0f") -> None:
    """Show a frame, with one format for all its floats or one for each named column.

    Columns with nothing in them are left out.
    """

    def cell(column: Any, value: Any) -> str:
        if isinstance(value, float):
            style = formats if isinstance(formats, str) else formats.get(column, ",.0f")
            return "" if pd.isna(value) else format(value, style)
        return str(value)

    frame = frame.reset_index() if any(frame.index.names) else frame
    frame = frame.dropna(axis="columns", how="all") if len(frame) else frame
    align = ["--:" if _holds_numbers(column) else ":--" for _, column in frame.items()]
    rows = [list(map(cell, frame.columns, row)) for row in frame.astype(object).to_numpy()]
    say(
        "\n".join(
            f"| {' | '.join(row)} |"
            for row in [
                [re.sub(r"(?<=[a-z])_", " ", str(column)) for column in frame],
                align,
                *rows,
            ]
        )
    )


def _holds_numbers(column: pd.Series) -> bool:
    """A number with its margin, such as 8.4 ± 1.1, counts as one."""
    has_margins = len(column) > 0 and all("±" in str(value) for value in column)
    return has_margins or pd.api.types.is_numeric_dtype(column)
