"""The wheel works away from the checkout, and a plain command starts without the heavy libraries."""

import json
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
HEAVY = ("pgmpy", "scipy", "pandas", "numba", "matplotlib", "networkx", "jinja2", "flask")


def python(*words, cwd):
    return subprocess.run(
        [sys.executable, *map(str, words)], cwd=cwd, check=True, capture_output=True, text=True
    ).stdout


def test_the_wheel_carries_its_motifs_cases_and_pages(tmp_path):
    python("-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path, cwd=ROOT)
    site = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
        names = wheel.namelist()
    for needed in ("py.typed", "bnmaint.schema.json", "model/starter.yaml", "views/web/static/explore.js"):
        assert f"bnmaint/{needed}" in names
    found = json.loads(python("-m", "bnmaint", "examples", "--json", cwd=site))["examples"]
    assert Path(found["water_heater"]["folder"]).is_relative_to(site)
    assert "0.978008" in python("-m", "bnmaint", "compare", "water_heater", cwd=site)


@pytest.mark.parametrize("command", ["evaluate", "query"])
def test_a_plain_command_imports_nothing_heavy(tmp_path, command):
    script = f"""import sys
from bnmaint.cli.app import build
build({command!r})([{command!r}, "water_heater"], standalone_mode=False)
print([name for name in {HEAVY!r} if name in sys.modules])"""
    assert python("-c", script, cwd=tmp_path).splitlines()[-1] == "[]"
