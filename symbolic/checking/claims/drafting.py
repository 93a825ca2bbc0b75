"""A first claims file for a manuscript, to be edited by its author."""

from __future__ import annotations

import json
import os
import textwrap
from collections.abc import Mapping
from pathlib import Path

from symbolic.checking.claims.format import MODEL_KEYS, VERSION
from symbolic.checking.claims.locating import Locator, left_side
from symbolic.checking.latex.splitting import Formula, split
from symbolic.checking.latex.tokens import spell
from symbolic.checking.latex.vocabulary import RELATIONS
from symbolic.checking.manuscript.checker import Review
from symbolic.checking.manuscript.judging import Judgement
from symbolic.checking.proof.coefficients import Helper

_NOTATION = """
# Your own symbols, with their meaning in Sojourn's notation.
[notation]
# 'w' = 'beta'
# 'k' = 'i'
# '\\tau_k^A' = 't_i^N'"""


def draft(review: Review, options: Mapping[str, object], folder: Path) -> str:
    """The text of a claims file that will lie in `folder`."""
    locator = Locator(review.document)
    source = Path(os.path.relpath(review.path.resolve(), folder.resolve())).as_posix()
    given = {key: options[key] for key in MODEL_KEYS if options.get(key)}
    model = {} if "up" in given else {"model": review.model.name}
    blocks = [
        "\n".join(_lines({"format": VERSION, "source": source, **model, **given})),
        _NOTATION.strip(),
    ]
    defined: set[str] = set()

    def add(
        formula: Formula, keys: Mapping[str, object], active: bool = True, remark: str = ""
    ) -> None:
        helper = Helper.of(formula) if {"define", "defined_by"} & keys.keys() else None
        if helper and helper.pattern.key in defined:
            active, remark = False, "This name is defined above already."
        defined.update([helper.pattern.key] if helper else [])
        place = {} if "formula" in keys else _place(formula, locator)
        lines = ["[[claim]]", *_lines({"id": keys["id"], **place, **keys})]
        head = (
            f"Line {formula.start.line}: {textwrap.shorten(formula.text, 200, placeholder=' ...')}"
        )
        comments = ["".join(filter(str.isprintable, text)) for text in (head, remark) if text]
        blocks.append(
            "\n".join(
                [
                    *(f"# {text}" for text in comments),
                    *(("" if active else "# ") + line for line in lines),
                ]
            )
        )

    for number, formula in enumerate(review.definitions, 1):
        add(formula, {"id": f"definition{number}", "define": True})
    for judgement in review.judgements:
        finding = judgement.finding
        remark = (
            "" if finding.ok else f"Now {finding.verdict}. To accept that, add: known_error = true"
        )
        add(judgement.source, _keys(judgement), remark=remark)
    for formula, reason in review.passed:
        if reason.startswith("unknown symbol") or (
            formula.labels and reason.startswith("the left side")
        ):
            name = (
                formula.labels[0].removeprefix("eq:")
                if formula.labels
                else f"line{formula.start.line}"
            )
            add(formula, {"id": name}, active=False, remark=f"Passed over: {reason}.")
    return "\n\n".join(blocks) + "\n"


def _keys(judgement: Judgement) -> dict[str, object]:
    guess, checked = judgement.guess, judgement.checked
    keys = {
        "id": judgement.finding.id,
        "formula": checked.text if checked else "",
        "defined_by": judgement.host,
        "where": guess.where,
        "strong": guess.strong,
        "order": guess.order,
    }
    return {key: value for key, value in keys.items() if value not in ("", None)}


def _place(formula: Formula, locator: Locator) -> dict[str, object]:
    if formula.labels and len(locator.by_label[formula.labels[0]]) == 1:
        return {"label": formula.labels[0]}
    same = locator.by_left[left_side(formula)]
    place: dict[str, object] = {"left": spell(split(formula.tokens, RELATIONS)[0][0])}
    return place | (
        {"occurrence": next(k for k, f in enumerate(same, 1) if f is formula)}
        if len(same) > 1
        else {}
    )


def _lines(table: Mapping[str, object]) -> list[str]:
    return [f"{key} = {_value(value)}" for key, value in table.items()]


def _value(value: object) -> str:
    if isinstance(value, Mapping):
        return (
            "{ "
            + ", ".join(f"{_value(key)} = {_value(entry)}" for key, entry in value.items())
            + " }"
        )
    if isinstance(value, int):
        return json.dumps(value)
    text = str(value)
    return (
        f"'{text}'"
        if "'" not in text and text.isprintable()
        else json.dumps(text, ensure_ascii=False)
    )
