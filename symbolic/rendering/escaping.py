"""Text that stays text in LaTeX, Markdown and CSV."""

import re
import unicodedata

from symbolic.checking.latex.tokens import UNICODE_COMMANDS

_LATEX = {
    **{char: f"\\{char}" for char in "&%#"},
    **{char: f"${char}$" for char in "<>|"},
    **{char: f"${command}$" for char, command in UNICODE_COMMANDS.items()},
    "\\": r"$\backslash$", "{": r"$\{$", "}": r"$\}$", "$": r"$\mathdollar$", "_": r"\_",
    "^": r"\^{}", "~": r"\~{}", '"': "''", "`": "'", "[": "{[}", "]": "{]}", "–": "--", "…": r"\dots{}",
    "ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "ł": r"\l{}", "Ł": r"\L{}", "æ": r"\ae{}", "’": "'",
}  # fmt: skip
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030c\u0327\u030a", "`'^~\"vcr", strict=True))
_LONGEST_WORD = 14


def latex_text(text: object) -> str:
    """Any text, in a form that pdflatex sets with its base fonts and can break."""
    parts, run = [], 0
    for char in unicodedata.normalize("NFC", str(text)):
        run = 0 if char.isspace() else run + 1
        if run > _LONGEST_WORD and (not char.isalpha() or run > 2 * _LONGEST_WORD):
            parts.append("\\allowbreak%\n")
            run = 1
        parts.append(_character(char))
    return re.sub(r"\{\$\\beta\$\}\\\^\{\}(\d+)", r"$\\beta^{\1}$", "".join(parts))


def _character(char: str) -> str:
    if char in _LATEX:
        return f"{{{_LATEX[char]}}}" if _LATEX[char][0] == "$" else _LATEX[char]
    if char.isspace():
        return " "
    if char.isascii():
        return char if char.isprintable() else "?"
    base, *marks = unicodedata.normalize("NFD", char)
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return "?"


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|$])", r"\\\1", " ".join(text.split()))


def csv_text(text: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{text}" if text.lstrip()[:1] in tuple("=+-@") else text
