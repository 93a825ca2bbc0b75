"""The one place where files are read and written."""

import codecs
import os
import re
import secrets
from collections.abc import Iterable
from pathlib import Path

from symbolic.base import limits
from symbolic.base.errors import InputError
from symbolic.base.progress import note

# UTF-32 first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
SIGNATURE = "Written by Sojourn."
# What people write themselves. Such a file is replaced only if it carries the signature.
_SOURCE_SUFFIXES = {".tex", ".ltx", ".toml", ".j2", ".jinja", ".jinja2", ".bib", ".py", ".sty"}


def read_text(path: Path) -> str:
    """Read a text file in any common encoding, with line ends as newlines."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"cannot read {path}: it is not a file.")
        limits.at_most(path.stat().st_size, limits.FILE_BYTES, f"the size of {path} in bytes")
        text = _decode(path.read_bytes(), path)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.") from None
    except UnicodeError as error:
        raise InputError(f"cannot read {path}: its encoding is broken ({error}).") from None
    if "\0" in text:
        raise InputError(f"cannot read {path}: it is not a text file.")
    return re.sub(r"\r+\n|\r", "\n", text).lstrip("\ufeff").rstrip("\x1a")


def _decode(data: bytes, path: Path) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    if data.count(0) > len(data) // 4:
        return data.decode("utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be")
    # Line by line, since a file that has been through two editors may hold both encodings.
    lines, guessed = [], []
    for number, line in enumerate(data.splitlines(keepends=True), 1):
        try:
            lines.append(line.decode("utf-8"))
        except UnicodeDecodeError:
            # Windows-1252 is Latin-1 with dashes and quotes in place of unused control codes.
            lines.append(line.decode("cp1252", errors="replace"))
            guessed.append(number)
    if guessed:
        note(f"{path}:{guessed[0]} is not UTF-8; such lines are read as Latin-1 (Windows-1252).")
    return "".join(lines)


def make_folder(folder: Path) -> None:
    """Create a folder to write into."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "a file has that name" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"cannot create the folder {folder}: {cause}.") from None


def write(path: Path, content: str | bytes, sources: Iterable[Path] = ()) -> None:
    """Write a file atomically, and never over one of `sources` or a person's own source file."""
    data = content.encode() if isinstance(content, str) else content
    try:
        if path.exists():
            _check_replaceable(path, data, sources)
        target = path.resolve()
        scratch = target.with_name(f".sojourn-{secrets.token_hex(6)}")
        try:
            with scratch.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}.") from None


def _check_replaceable(path: Path, data: bytes, sources: Iterable[Path]) -> None:
    if not path.is_file():
        raise InputError(f"cannot write {path}: it is a folder or a device, not a file.")
    if any(source.exists() and path.samefile(source) for source in sources):
        raise InputError(f"will not write over {path}: it is an input of this command.")
    if {path.suffix.lower(), path.resolve().suffix.lower()} & _SOURCE_SUFFIXES:
        old = path.read_bytes()
        if old and old != data and SIGNATURE.encode() not in old[:100]:
            raise InputError(
                f"will not write over {path}: it may be your own work. "
                "Remove it, or choose another name."
            )


def signed(path: Path, text: str) -> str:
    """Put the signature on text that goes into a LaTeX or Python file, so it can be replaced."""
    comment = {".tex": "%", ".ltx": "%", ".py": "#"}.get(path.suffix.lower())
    if comment is None or SIGNATURE in text[:100]:
        return text
    return f"{comment} {SIGNATURE} The next run replaces this file.\n{text}"
