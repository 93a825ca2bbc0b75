import os
from pathlib import Path

import pytest

from symbolic import InputError
from symbolic.base import files, limits


def test_a_failed_write_leaves_the_old_file_and_no_scrap(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "a.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        files.write(tmp_path / "a.csv", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_only_our_own_latex_is_replaced(tmp_path):
    path = tmp_path / "a.tex"
    for text in ("first", "second"):
        files.write(path, files.signed(path, text))
    assert path.read_text().endswith("second")
    path.write_text("my paper")
    (tmp_path / "link.txt").symlink_to(path)
    for target in (path, tmp_path / "link.txt"):
        with pytest.raises(InputError, match="your own work"):
            files.write(target, "table")
    assert path.read_text() == "my paper"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"%PDF\0\1" + b"x" * 50, "not a text file"),
        (b"x" * (limits.FILE_BYTES + 1), "the limit is"),
    ],
    ids=["binary", "huge"],
)
def test_what_is_no_manuscript_is_refused(tmp_path, content, message):
    Path(tmp_path / "a.tex").write_bytes(content)
    with pytest.raises(InputError, match=message):
        files.read_text(tmp_path / "a.tex")
