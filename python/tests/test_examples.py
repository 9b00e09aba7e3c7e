"""Runs the example script, and the Python in the manual."""

import re
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import pytest

import rhodb


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_manual_runs_and_prints_what_it_shows(page, root, tmp_path):
    shutil.copytree(root / "examples", tmp_path / "examples")
    text = (root / page).read_text()
    program = "\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL))
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True)
    shown = re.findall(r"```text\n(.*?)```", text, re.DOTALL)
    assert shown and printed == "".join(shown)


def test_the_script_goes_from_a_frame_to_a_picture(root, tmp_path):
    subprocess.run([sys.executable, root / "examples" / "frame_to_picture.py"], cwd=tmp_path, check=True)
    assert "Larkspur Trust" in ElementTree.parse(tmp_path / "connections.svg").getroot().itertext()


def test_the_command_has_the_version_of_the_module(command):
    assert subprocess.check_output([command, "--version"], text=True) == f"rhodb {rhodb.__version__}\n"
