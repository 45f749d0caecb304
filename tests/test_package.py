import re
import subprocess
import sys
import tomllib

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import mplc_lib as mplc
from companion.places import ROOT


def test_import_loads_nothing_heavy():
    heavy = "{'pyomo', 'matplotlib', 'numba', 'pandas', 'scipy'}"
    code = f"import sys, mplc_lib; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def test_the_pins_satisfy_pyproject():
    pins = dict(re.findall(r"^([\w.-]+)==(\S+)", (ROOT / "requirements.txt").read_text(), re.M))
    extras = [line for lines in PROJECT["optional-dependencies"].values() for line in lines]
    for requirement in map(Requirement, PROJECT["dependencies"] + extras):
        if requirement.name != PROJECT["name"]:
            assert pins[canonicalize_name(requirement.name)] in requirement.specifier


def test_the_conda_environment_installs_the_pins_on_a_supported_python():
    python, *_, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert python.removeprefix("python=") == PROJECT["requires-python"].removeprefix(">=")
    assert pip == {"pip": ["--requirement requirements.txt", "--editable ."]}


def test_everything_that_states_the_version_agrees(mplc_command):
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == mplc.__version__
    assert re.search(r"^## (\S+)", (ROOT / "CHANGELOG.md").read_text(), re.M)[1] == mplc.__version__
    assert mplc_command("--version")[1] == f"mplc {mplc.__version__}\n"
