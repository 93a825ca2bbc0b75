import ast
import subprocess
import sys
from pathlib import Path

import pytest

import symbolic

ROOT = Path(__file__).parents[1]
SCRIPTS = sorted((ROOT / "derivations").glob("[a-z]*.py"))


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.name)
def test_each_script_writes_the_stored_report(script, tmp_path):
    subprocess.run([sys.executable, script, tmp_path], check=True)
    (written,) = tmp_path.glob("*.tex")
    assert written.read_bytes() == (ROOT / "reports" / written.name).read_bytes()


def test_the_scripts_use_the_public_interface_alone():
    nodes = [
        node
        for path in (ROOT / "derivations").glob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
    ]
    imports = [
        n for n in nodes if isinstance(n, ast.ImportFrom) and n.module.startswith("symbolic")
    ]
    assert {node.module for node in imports} == {"symbolic"}
    assert {name.name for node in imports for name in node.names} <= set(symbolic.__all__)
