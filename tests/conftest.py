import shutil
import subprocess
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

import symbolic
from symbolic.cli import run

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def sojourn(capsys, tmp_path, monkeypatch):
    """Runs the command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        status = run([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return call


@pytest.fixture(scope="session")
def paper():
    return symbolic.verify()


@pytest.fixture
def compile_latex(tmp_path):
    """Compiles a file, insists that nothing runs past the margin, and gives its number of pages."""
    if shutil.which("pdflatex") is None:
        pytest.skip("pdflatex is not installed")

    def compile_(path):
        options = ["-no-shell-escape", "-interaction=nonstopmode", f"-output-directory={tmp_path}"]
        for _ in range(2):
            result = subprocess.run(
                ["pdflatex", *options, path.name], cwd=path.parent, capture_output=True
            )
        log = (tmp_path / f"{path.stem}.log").read_text(errors="replace")
        assert result.returncode == 0, log[-2000:]
        assert "Overfull" not in log
        assert "Missing character" not in log
        return int(log.replace("\n", "").split(".pdf (")[-1].split()[0])

    return compile_


@pytest.fixture
def manuscript(tmp_path):
    """Checks a document with this body."""

    def verify(body, preamble="", **options):
        path = tmp_path / "paper.tex"
        lines = [
            r"\documentclass{article}" + preamble,
            r"\begin{document}",
            body,
            r"\end{document}",
        ]
        path.write_text("\n".join(lines), encoding="utf-8")
        return symbolic.verify(path, **options)

    return verify
