"""A Sphinx extension: captions, folded cells, line breaks, search, and each page's scripts."""

import json
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

from companion.cells import is_set_up, results_first, tags, without_say
from companion.site.address import repository
from companion.site.figures import figure_options
from companion.site.flag_index import index_flags
from companion.site.line_breaks import keep_punctuation_with_formulas, keep_units_with_numbers

_MYST_TAGS = {
    "prose": "remove-input",
    "solution": "hide-cell",
    "set-up": "hide-input",
}
_FOLDED_AS = {
    "solution": "solution",
    "parameters": "parameters",
    "set-up": "imports",
}


def _dress_notebook(app: Sphinx, name: str, source: list[str]) -> None:
    """Turn the short cell metadata that the pairs carry into MyST-NB's."""
    if not str(app.env.doc2path(name)).endswith(".ipynb"):
        return
    notebook = json.loads(source[0])
    notebook["cells"] = results_first(notebook["cells"])
    for cell in (cell for cell in notebook["cells"] if cell["cell_type"] == "code"):
        metadata, given = cell["metadata"], tags(cell)
        code = without_say("".join(cell["source"]))
        if not given and is_set_up(code):
            given.append("set-up")
        metadata["tags"] = given + [_MYST_TAGS[tag] for tag in given if tag in _MYST_TAGS]
        if code:
            cell["source"] = code
        else:
            # MyST-NB drops a cell with no source, outputs and all, so this one keeps its source.
            metadata["tags"].append("remove-input")
        what = next((_FOLDED_AS[tag] for tag in given if tag in _FOLDED_AS), "code")
        options: dict[str, Any] = {
            "code_prompt_show": f"Show {what}",
            "code_prompt_hide": f"Hide {what}",
        }
        if "caption" in metadata:
            options |= figure_options(cell)
        metadata["mystnb"] = options
    source[0] = json.dumps(notebook)


def _launch_buttons(app: Sphinx, config: Config) -> None:
    if address := repository():
        config.html_theme_options |= {
            "repository_url": address,
            "use_repository_button": True,
            "launch_buttons": {
                "binderhub_url": "https://mybinder.org",
                "notebook_interface": "jupyterlab",
            },
        }


def _drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """We run no kernel, and Jupyter Book adds its loader twice, which is a script error."""
    scripts = context["script_files"]
    scripts[:] = [s for s in scripts if "thebe" not in f"{s.filename}{s.attributes}".lower()]


def _add_live(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    body = context.get("body", "")
    if any(sign in body for sign in ('id="explorer"', 'id="live-', "tag_live-")):
        app.add_js_file("live/live.js", loading_method="defer")
        app.add_css_file("live/live.css")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", _dress_notebook)
    app.connect("doctree-read", keep_units_with_numbers)
    app.connect("doctree-read", keep_punctuation_with_formulas)
    app.connect("doctree-read", index_flags)
    app.connect("config-inited", _launch_buttons)
    app.connect("html-page-context", _drop_thebe, priority=900)
    app.connect("html-page-context", _add_live)
    return {"parallel_read_safe": True}
