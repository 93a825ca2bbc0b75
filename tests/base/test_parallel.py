import os
import subprocess
import sys
from pathlib import Path

import pytest

from symbolic.base.parallel import may_fork, shared


@pytest.fixture
def forking():
    token = may_fork.set(True)
    yield
    may_fork.reset(token)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_what_the_other_process_fails_at_is_done_here(forking):
    parent = os.getpid()

    def square(number):
        if os.getpid() != parent and number % 7 == 3:
            os._exit(1)
        return number**2

    with shared(square, range(50)) as results:
        assert sorted(results()) == [(number, number**2) for number in range(50)]


def test_the_main_job_writes_the_same_report_as_a_plain_loop(tmp_path):
    command = [sys.executable, "-m", "symbolic", "verify", "--report", tmp_path]
    subprocess.run(command, check=True, capture_output=True)
    stored = Path(__file__).parents[2] / "reports" / "verification.tex"
    assert (tmp_path / "verification.tex").read_bytes() == stored.read_bytes()
