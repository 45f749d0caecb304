"""Where the project's repository is, for the book's buttons and its install lines."""

import os

import yaml

from mplc_lib.show.places import ROOT

_WITHOUT_AN_ADDRESS = '`pip install ".[notebooks]"` in a copy of its repository'


def repository() -> str:
    """The address in `_config.yml`, or else that of the repository whose workflow is running."""
    configured = yaml.safe_load((ROOT / "_config.yml").read_text("utf-8"))["repository"]["url"]
    server, name = (os.environ.get(f"GITHUB_{part}") for part in ("SERVER_URL", "REPOSITORY"))
    return str(configured).rstrip("/") or (f"{server}/{name}" if server and name else "")


def with_address(text: str) -> str:
    """Make a page's install lines ready to copy, if the address is known."""
    if not (address := repository()):
        return text
    install = f'`pip install "mplc-lib[notebooks] @ git+{address}"`'
    return text.replace(_WITHOUT_AN_ADDRESS, install).replace(
        "a clone of the project", f"[a clone of the project]({address})"
    )
