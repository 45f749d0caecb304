"""What the report's notebook shows: escaped text, tables, and figures held in the page itself."""

import base64
import io
from collections.abc import Iterable
from html import escape

import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import HTML, display
from matplotlib.axes import Axes

from mplc_lib.model.curve import Curve
from mplc_lib.model.display import amount, days
from mplc_lib.model.radio import NAMED_RADIOS, Radio


def _show(html: str) -> None:
    display(HTML(html))


def paragraph(text: str, kind: str = "") -> None:
    _show(f'<p class="{kind}">{escape(text)}</p>')


def bullets(items: Iterable[str]) -> None:
    _show("<ul>" + "".join(f"<li>{escape(item)}</li>" for item in items) + "</ul>")


def table(frame: pd.DataFrame) -> None:
    _show(frame.to_html(index=False, border=0, float_format=amount, na_rep=""))


def figure(ax: Axes, caption: str) -> None:
    picture = io.BytesIO()
    plt.figure(ax.figure.figure).savefig(picture, format="png", dpi=130, bbox_inches="tight")
    plt.close()
    source, text = base64.b64encode(picture.getvalue()).decode(), escape(caption)
    _show(
        f'<figure><img alt="{text}" src="data:image/png;base64,{source}">'
        f"<figcaption>{text}</figcaption></figure>"
    )


def span(curve: Curve, time: float) -> str:
    in_days = days(time, curve.problem.time_unit)
    return f"{amount(time)} time units" if in_days is None else f"{amount(in_days)} days"


def radio_text(radio: Radio) -> str:
    name = next((f" ({name})" for name, known in NAMED_RADIOS.items() if known == radio), "")
    reach = "has unlimited reach" if radio.reach == float("inf") else f"reaches {radio.reach:g} m"
    nano = [1e9 * cost for cost in (radio.sense, radio.receive, float(radio.transmit(0)))]
    return (
        f"The radio{name} {reach}. A bit costs {nano[0]:.4g} nJ to sense, {nano[1]:.4g} nJ to "
        f"receive and at least {nano[2]:.4g} nJ to send."
    )
