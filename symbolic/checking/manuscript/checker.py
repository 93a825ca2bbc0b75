"""Checking every formula of a manuscript whose left side is a known quantity."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from symbolic.base.errors import InputError
from symbolic.base.progress import track
from symbolic.checking.latex.document import Document, read_document
from symbolic.checking.latex.splitting import Formula
from symbolic.checking.manuscript.judging import Judge, Judgement, Skip
from symbolic.checking.manuscript.sorting import Contents
from symbolic.checking.proof.finding import PassedOver, Verification
from symbolic.models.model import Model
from symbolic.models.validity import smallest_size


@dataclass
class Review:
    """What became of each equation."""

    path: Path
    model: Model
    document: Document
    judgements: list[Judgement] = field(default_factory=list)
    definitions: list[Formula] = field(default_factory=list)  # Helpers that were followed.
    passed: list[tuple[Formula, str]] = field(default_factory=list)

    @property
    def verification(self) -> Verification:
        passed = [
            PassedOver(f.start.file, f.start.line, f.text, reason) for f, reason in self.passed
        ]
        passed += [PassedOver(at.file, at.line, "", reason) for at, reason in self.document.skipped]
        findings = tuple(judgement.finding for judgement in self.judgements)
        return Verification(
            self.path.name, self.model.name, findings, tuple(passed), "", tuple(self.document.files)
        )


def review(path: Path, model: Model) -> Review:
    smallest_size(model)
    document = read_document(path)
    if not document.formulas and not document.skipped:
        raise InputError(f"{path} holds no LaTeX mathematics.")
    contents = Contents(document)
    result = Review(path, model, document, passed=list(contents.passed))
    judge = Judge(contents, model, _names(contents))
    judge.settle_conventions()
    # A coefficient is settled by the most general formula that uses it.
    claims = sorted(contents.claims, key=judge.generality)
    for formula in track([*claims, *contents.others], "Checking formulas"):
        try:
            judge.judge(formula, has_quantity=id(formula) not in judge.others)
        except Skip as skip:
            result.passed.append((formula, str(skip)))
    judged = {id(judgement.source) for judgement in judge.judgements}
    for helper in (helper for same in contents.helpers.values() for helper in same):
        if id(helper.formula) not in judged:
            followed = helper in judge.followed
            result.definitions += [helper.formula] if followed else []
            reason = (
                "a definition, followed where it is used"
                if followed
                else "the left side is no known quantity"
            )
            result.passed.append((helper.formula, reason))
    result.judgements = sorted(judge.judgements, key=lambda j: contents.position[id(j.source)])
    result.passed.sort(key=lambda entry: contents.position[id(entry[0])])
    return result


def _names(contents: Contents) -> dict[int, str]:
    r"""An id for each formula: D1hat for \hat D_1, else its label, else its line."""
    own = {id(h.formula): h.pattern for same in contents.helpers.values() for h in same}
    names, seen = {}, Counter[str]()
    for formula in [
        *contents.claims,
        *(h.formula for same in contents.helpers.values() for h in same),
        *contents.others,
    ]:
        name = (
            formula.labels[0].removeprefix("eq:") if formula.labels else f"line{formula.start.line}"
        )
        if pattern := own.get(id(formula)):
            accent, letter = re.fullmatch(r"(?:\\(\w+)\{)?(.*?)\}?", pattern.base).groups("")  # type: ignore[union-attr]
            name = re.sub(
                r"\W|mathrm", "", letter + "".join(pattern.below) + pattern.above + accent
            )
        seen[name] += 1
        names[id(formula)] = name if seen[name] == 1 else f"{name}.{seen[name]}"
    return names
