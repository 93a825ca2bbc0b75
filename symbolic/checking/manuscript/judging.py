"""One formula of a manuscript: which reading of it holds, or else who is to blame."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache

from symbolic.base import limits
from symbolic.base.deadline import allowance
from symbolic.base.errors import InputError
from symbolic.checking.latex.document import read_formula
from symbolic.checking.latex.items import Unbalanced
from symbolic.checking.latex.splitting import Formula, split
from symbolic.checking.latex.standard import standard
from symbolic.checking.latex.tokens import Unreadable
from symbolic.checking.latex.vocabulary import RELATIONS
from symbolic.checking.manuscript.excuses import Skip, known_part, require_claim, require_error
from symbolic.checking.manuscript.helpers import Helpers
from symbolic.checking.manuscript.readings import AS_WRITTEN, Guess, guesses, remarks
from symbolic.checking.manuscript.sorting import CONVENTIONS, Contents, equations_only
from symbolic.checking.proof.coefficients import Helper, Solution, dependent, solve
from symbolic.checking.proof.diagnosis import diagnose, with_derivation, with_other_models
from symbolic.checking.proof.examination import Examination
from symbolic.checking.proof.finding import Finding, Verdict
from symbolic.checking.proof.problem import Setting
from symbolic.models.model import Model

_READINGS_REPAIRED = 2


@dataclass(frozen=True)
class Judgement:
    source: Formula
    finding: Finding
    guess: Guess = AS_WRITTEN
    checked: Formula | None = None  # If only a part of the source was checked.
    host: str = ""  # For a coefficient, the formula that gives it its meaning.


class Judge:
    def __init__(self, contents: Contents, model: Model) -> None:
        self.contents, self.model = contents, model
        self.helpers = Helpers(contents)
        self.judgements: dict[int, Judgement] = {}  # By position in the manuscript.

    def _record(self, judgement: Judgement) -> None:
        finding = replace(judgement.finding, id=self.contents.name(judgement.source))
        self.judgements[judgement.source.position] = replace(judgement, finding=finding)

    def settle_conventions(self) -> None:
        """A definition of u, v or H_n that is ours, or one slip away from it, is a claim.

        One that is scaled by N or N − 1, or differs more, is the author's own, and is followed.
        """
        for key in CONVENTIONS:
            for helper in self.contents.helpers.get(key, [])[:1]:
                with suppress(InputError):
                    formula = equations_only(helper.formula)
                    finding = diagnose(Examination(formula, Setting(self.model, standard())))
                    is_slip = finding.edit and not finding.edit.startswith(("multiply", "divide"))
                    if finding.verdict is Verdict.PROVED or is_slip:
                        self._record(Judgement(helper.formula, finding))
                        repeats = self.contents.helpers.pop(key)[1:]
                        self.contents.passed += [
                            (h.formula, "a second definition") for h in repeats
                        ]

    def generality(self, formula: Formula) -> tuple[int, int]:
        left = {token.text for token in split(formula.tokens, RELATIONS)[0][0]}
        return -len(left & set("ijklmn")), len(self.helpers.of(formula))

    def is_about_coefficients(self, formula: Formula) -> bool:
        left = replace(formula, tokens=split(formula.tokens, RELATIONS)[0][0] or formula.tokens)
        return not self.helpers.settled.isdisjoint(self.helpers.of(left, direct=True))

    def judge(self, source: Formula) -> None:
        """Raises `Skip` for a formula that is passed over."""
        formula = equations_only(source)
        require_claim(formula)
        notation, faults = self.helpers.notation(formula)
        setting, notes = Setting(self.model, notation), list[str]()
        try:
            with allowance(limits.FORMULA_SECONDS):
                formula, notes = known_part(formula, setting)
                finding, guess = self._finding(formula, setting, faults)
        except Unreadable as fault:
            finding, guess = _unreadable(formula, setting, fault)
        except InputError as error:
            raise Skip(str(error).rstrip(".")) from None
        self.helpers.followed.update(self.helpers.of(formula))
        finding = replace(finding, notes=(*finding.notes, *notes))
        self._record(Judgement(source, finding, guess, None if formula is source else formula))

    def _finding(
        self, formula: Formula, setting: Setting, faults: Mapping[Helper, Unreadable]
    ) -> tuple[Finding, Guess]:
        readings = {
            guess: guess.examination(formula, setting) for guess in guesses(formula, setting)
        }
        unknowns = self.helpers.open_coefficients(formula, setting.notation)
        diagnosed = cache(diagnose)
        for guess, examination in readings.items():
            if not faults and examination.outcome.holds:
                self._confirm(examination, guess, unknowns)
                finding = with_derivation(examination, examination.verdict)
                finding = replace(finding, notes=(*finding.notes, *remarks(formula, guess)))
                return self._with_dependencies(formula, finding, guess), guess

        def rank(guess: Guess) -> tuple[int, int, int]:
            # On the side of i = j that a formula is meant for, its lower orders are right.
            holds_until = readings[guess].verdict.order if guess.where and not faults else 0
            return guess.likelihood, holds_until or 0, guess.side_likelihood

        ranked = sorted(readings, key=rank, reverse=True)
        for guess in ranked if unknowns else ():
            if solution := solve(readings[guess], unknowns):
                findings = {helper: solution.examine(helper) for helper in unknowns}
                explained = all(f.verdict.holds or f.repair for f in findings.values())
                if not (explained or faults) and diagnosed(readings[guess]).repair:
                    break
                self._settle(formula, solution, findings, guess)
                notation, _ = self.helpers.notation(formula)
                fixed = guess.examination(formula, replace(setting, notation=notation))
                return self._with_dependencies(
                    formula, with_derivation(fixed, diagnose(fixed)), guess
                ), guess
        if faults:
            return self._lost(formula, setting, faults), AS_WRITTEN
        require_error([readings[guess] for guess in ranked])
        likeliest = [g for g in ranked[:_READINGS_REPAIRED] if g.likelihood == ranked[0].likelihood]
        guess = next((g for g in likeliest if diagnosed(readings[g]).repair), ranked[0])
        finding = with_other_models(readings[guess], diagnosed(readings[guess]))
        if finding.repair:
            repaired = replace(formula, tokens=read_formula(finding.repair).tokens)
            self._confirm(replace(readings[guess], formula=repaired), guess, unknowns)
        return self._with_dependencies(formula, finding, guess), guess

    def _confirm(self, host: Examination, guess: Guess, unknowns: list[Helper]) -> None:
        """The coefficients of a formula that holds are right, if it determines them."""
        if unknowns and (solution := solve(host, unknowns)):
            findings = {helper: solution.examine(helper) for helper in unknowns}
            if all(finding.verdict is Verdict.PROVED for finding in findings.values()):
                self._settle(host.formula, solution, findings, guess)

    def _settle(
        self, host: Formula, solution: Solution, findings: Mapping[Helper, Finding], guess: Guess
    ) -> None:
        for helper, finding in findings.items():
            self.helpers.settled.add(helper)
            if not finding.verdict.holds:
                self.helpers.corrections[helper] = solution.definition(helper)
                note = f"its meaning is taken from the formula at line {host.start.line}"
                finding = replace(finding, notes=(*finding.notes, note))
            finding = dependent(finding, self._names(self.helpers.wrong(helper.formula)))
            self._record(Judgement(helper.formula, finding, guess, host=host.text))

    def _names(self, helpers: list[Helper]) -> list[str]:
        return [self.contents.name(helper.formula) for helper in helpers]

    def _with_dependencies(self, formula: Formula, finding: Finding, guess: Guess) -> Finding:
        wrong = self.helpers.wrong(formula)
        if wrong and finding.verdict.holds:
            printed, faults = self.helpers.notation(formula, corrected=False)
            if (
                not faults
                and guess.examination(formula, Setting(self.model, printed)).outcome.holds
            ):
                return finding
        return dependent(finding, self._names(wrong))

    def _lost(
        self, formula: Formula, setting: Setting, faults: Mapping[Helper, Unreadable]
    ) -> Finding:
        """The formula uses helpers that can be neither read nor solved for."""
        for helper, fault in faults.items():
            self._record(
                Judgement(helper.formula, Examination(helper.formula, setting).unreadable(fault))
            )
        names = self._names(list(faults))
        reason = f"depends on {' and '.join(names)}, which could not be read"
        finding = Finding(Verdict.UNDECIDED, reason=reason, depends_on=tuple(names))
        return Examination(formula, setting).placed(finding)


def _unreadable(formula: Formula, setting: Setting, fault: Unreadable) -> tuple[Finding, Guess]:
    """With a repair, if one of the usual readings has one for a bracket that has no partner."""
    two_states = {"i", "j"} <= {token.text for token in formula.tokens}
    sides = ("", "i<j", "i>j") if two_states else ("",)
    options = [Guess(order, where=where) for order in (None, 0) for where in sides]
    with allowance(limits.FORMULA_SECONDS), suppress(InputError):
        for guess in options if isinstance(fault, Unbalanced) else ():
            if (finding := diagnose(guess.examination(formula, setting))).repair:
                return finding, guess
    return Examination(formula, setting).unreadable(fault), AS_WRITTEN
