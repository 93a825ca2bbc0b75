"""Checking every formula of a manuscript whose left side is a known quantity."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from symbolic.base.errors import InputError
from symbolic.base.progress import track
from symbolic.checking.latex.document import Document, read_document
from symbolic.checking.latex.splitting import Formula
from symbolic.checking.manuscript.excuses import Skip
from symbolic.checking.manuscript.judging import Judge, Judgement
from symbolic.checking.manuscript.sorting import NO_QUANTITY, Contents
from symbolic.checking.proof.finding import PassedOver, Verification
from symbolic.models.model import Model
from symbolic.models.validity import smallest_size


@dataclass(frozen=True)
class Review:
    """What became of each equation."""

    path: Path
    model: Model
    document: Document
    judgements: list[Judgement]
    definitions: list[Formula]  # Helpers that were followed.
    passed: list[tuple[Formula, str]]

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
    judge = Judge(contents, model)
    judge.settle_conventions()
    # A coefficient is settled by the most general formula that uses it.
    claims = sorted(contents.claims, key=judge.generality)
    for number, formula in enumerate(track([*claims, *contents.others], "Checking formulas")):
        try:
            if number >= len(claims) and not judge.is_about_coefficients(formula):
                raise Skip(NO_QUANTITY)
            judge.judge(formula)
        except Skip as skip:
            contents.passed.append((formula, str(skip)))
    definitions = []
    for helper in (helper for same in contents.helpers.values() for helper in same):
        if helper.formula.position not in judge.judgements:
            followed = helper in judge.helpers.followed
            definitions += [helper.formula] if followed else []
            reason = "a definition, followed where it is used" if followed else NO_QUANTITY
            contents.passed.append((helper.formula, reason))
    judgements = [judge.judgements[position] for position in sorted(judge.judgements)]
    passed = sorted(contents.passed, key=lambda entry: entry[0].position)
    return Review(path, model, document, judgements, definitions, passed)
