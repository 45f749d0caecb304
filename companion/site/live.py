"""Bundle book/live, with HiGHS from its npm package, into scripts that run from file://."""

import base64
import json
import os
import subprocess
import sys
from pathlib import Path

from companion.site.presets import library
from mplc_lib.show.places import ROOT

_SOURCE = ROOT / "book" / "live"
PACKAGES = _SOURCE / "node_modules"
_LICENCES = ("highs", "lit-html", "d3-array")


def npm(*arguments: str) -> str:
    """The npm that was installed beside this Python, from PyPI."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return subprocess.run(
        ["npm", "--silent", *arguments],
        cwd=_SOURCE,
        env=os.environ | {"PATH": path},
        stdout=subprocess.PIPE,
        encoding="utf-8",
        check=True,
    ).stdout


def install_packages() -> None:
    lock, installed = _SOURCE / "package-lock.json", PACKAGES / ".package-lock.json"
    if not installed.exists() or installed.stat().st_mtime < lock.stat().st_mtime:
        npm("ci", "--ignore-scripts", "--no-audit", "--no-fund")


def _bundle(entry: str, *options: str) -> str:
    usual = ["--bundle", "--minify", "--log-level=warning", "--external:node:*"]
    return npm("exec", "--", "esbuild", entry, *usual, *options)


def build_live(target: Path) -> None:
    install_packages()
    # A worker cannot be loaded from a file:// address, so its code travels as text.
    given = {
        "LIBRARY": library(),
        "WORKER_SOURCE": _bundle("worker.js", "--alias:highs=./node_modules/highs/build/highs.js"),
    }
    constants = "".join(f"const {name} = {json.dumps(value)};\n" for name, value in given.items())
    wasm = base64.b64encode((PACKAGES / "highs" / "build" / "highs.wasm").read_bytes()).decode()
    files = {
        "live.js": constants + _bundle("main.js", "--global-name=MPLC_LIVE"),
        "live.css": _bundle("live.css"),
        "highs.js": f'globalThis.MPLC_HIGHS = "{wasm}";\n',
        "licences.txt": "\n\n".join(
            f"{name}\n\n{(PACKAGES / name / 'LICENSE').read_text('utf-8')}" for name in _LICENCES
        ),
    }
    target.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (target / name).write_text(text, "utf-8")


if __name__ == "__main__":
    install_packages()
    try:
        npm(*sys.argv[1:])
    except subprocess.CalledProcessError as error:
        sys.exit(error.stdout or error.returncode)
