"""Whatever a notebook shows when the book is built must be on that notebook's page."""

import base64
import json
import re
from collections import Counter

import pytest
from bs4 import BeautifulSoup

from companion.results_page import MARKDOWN
from companion.site.figures import SVG
from mplc_lib.show.places import NOTEBOOKS

pytestmark = pytest.mark.slow

NAMES = sorted(path.stem for path in NOTEBOOKS.glob("*.ipynb"))


def letters_and_digits(text):
    """Sphinx changes spaces, quotes and dashes, so only these can be compared."""
    return re.sub(r"[\W_]", "", text)


def without_spaces(content):
    """MyST-NB changes a drawing's line ends."""
    return b"".join(content.split())


def text_without_maths(html):
    for formula in html.select("math, .math"):
        formula.extract()
    return letters_and_digits(html.get_text())


def expected_text(output):
    if output["output_type"] == "stream":
        return letters_and_digits("".join(output["text"]))
    data = {kind: "".join(content) for kind, content in output["data"].items()}
    if "text/markdown" in data:
        return text_without_maths(
            BeautifulSoup(MARKDOWN.render(data["text/markdown"]), "html.parser")
        )
    if "text/html" in data:
        return text_without_maths(BeautifulSoup(data["text/html"], "html.parser"))
    return letters_and_digits(data["text/plain"])


@pytest.mark.parametrize("name", NAMES)
def test_every_output_of_a_notebook_reaches_its_page(site, name):
    executed = json.loads((site.parent / "source" / "notebooks" / f"{name}.ipynb").read_bytes())
    page = BeautifulSoup((site / "notebooks" / f"{name}.html").read_bytes(), "html.parser")
    pictures = {
        (site / "notebooks" / image["src"]).read_bytes() for image in page.select("article img")
    }
    drawings = set(map(without_spaces, pictures))
    for code in page.select(".cell_input"):  # A string in the code is not its output.
        code.extract()
    shown = text_without_maths(page.article)

    outputs = [output for cell in executed["cells"] for output in cell.get("outputs", ())]
    assert outputs
    passages = Counter()
    for output in outputs:
        if "image/png" in output.get("data", {}):
            assert base64.b64decode("".join(output["data"]["image/png"])) in pictures
        elif SVG in output.get("data", {}):
            assert without_spaces("".join(output["data"][SVG]).encode()) in drawings
        elif output.get("name") != "stderr":  # Progress bars are left out on purpose.
            passages[expected_text(output)] += 1
    assert [passage for passage, times in passages.items() if shown.count(passage) < times] == []
