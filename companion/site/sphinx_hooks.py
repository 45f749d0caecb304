"""A Sphinx extension: figure captions, folded cells, and each page's scripts."""

import json
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

_MYST_TAGS = {
    "prose": "remove-input",
    "solution": "hide-cell",
    "injected-parameters": "remove-cell",  # They only repeat the published values.
}


def _dress_notebook(app: Sphinx, name: str, source: list[str]) -> None:
    """Turn the short cell metadata that the pairs carry into MyST-NB's."""
    if not str(app.env.doc2path(name)).endswith(".ipynb"):
        return
    notebook = json.loads(source[0])
    for cell in notebook["cells"]:
        metadata = cell["metadata"]
        options: dict[str, Any] = {}
        if "caption" in metadata:
            options = {
                "figure": {"caption": metadata["caption"]},
                "image": {"alt": metadata["alt"]},
            }
        for tag in list(metadata.get("tags", ())):
            if tag in _MYST_TAGS:
                metadata["tags"].append(_MYST_TAGS[tag])
            what = "solution" if tag == "solution" else "code"
            options |= {"code_prompt_show": f"Show {what}", "code_prompt_hide": f"Hide {what}"}
        metadata["mystnb"] = options
    source[0] = json.dumps(notebook)


def _launch_buttons(app: Sphinx, config: Config) -> None:
    theme = config.html_theme_options
    if theme.get("repository_url"):
        theme["use_repository_button"] = True
        theme["launch_buttons"] = {
            "binderhub_url": "https://mybinder.org",
            "notebook_interface": "jupyterlab",
        }


def _drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """We run no kernel, and Jupyter Book adds its loader twice, which is a script error."""
    scripts = context["script_files"]
    scripts[:] = [s for s in scripts if "thebe" not in f"{s.filename}{s.attributes}".lower()]


def _add_live(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    body = context.get("body", "")
    if 'id="explorer"' in body or "tag_live-" in body:
        app.add_js_file("live/live.js")
        app.add_css_file("live/live.css")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", _dress_notebook)
    app.connect("config-inited", _launch_buttons)
    app.connect("html-page-context", _drop_thebe, priority=900)
    app.connect("html-page-context", _add_live)
    return {"parallel_read_safe": True}
