"""One formula of a manuscript: which reading of it holds, or else who is to blame."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from symbolic.base.errors import InputError
from symbolic.checking.latex import tree
from symbolic.checking.latex.cleaning import RELATIONS
from symbolic.checking.latex.document import read_formula
from symbolic.checking.latex.items import Unbalanced
from symbolic.checking.latex.notation import Definition, Notation
from symbolic.checking.latex.reader import BETA, Reader, Statement, signs_resolved
from symbolic.checking.latex.splitting import Formula, split
from symbolic.checking.latex.standard import standard
from symbolic.checking.latex.tokens import Unreadable, spell
from symbolic.checking.manuscript.approximations import is_for_large_populations
from symbolic.checking.manuscript.readings import Guess, guesses, prose_region
from symbolic.checking.manuscript.sorting import CONVENTIONS, Contents, equations_only
from symbolic.checking.proof.coefficients import Helper, Solution, dependent, helpers_in, solve
from symbolic.checking.proof.examination import (
    Examination,
    Reading,
    other_models,
    with_other_models,
)
from symbolic.checking.proof.finding import Finding, Verdict
from symbolic.checking.proof.problem import Setting, UnknownSymbol
from symbolic.checking.proof.usage import usage
from symbolic.models.model import Model

_RATES = {"up", "down", "stay"}
_READINGS_REPAIRED = 2
_ABOUT_BETA = {BETA, r"\ll", r"\gg", r"\to"}


class Skip(Exception):
    """The formula is passed over, for this reason."""


@dataclass(frozen=True)
class Judgement:
    source: Formula
    finding: Finding
    guess: Guess
    checked: Formula | None = None  # If only a part of the source was checked.
    host: str = ""  # For a coefficient, the formula that gives it its meaning.


class _Nearest(Mapping[str, Helper]):
    """The helpers as seen from one formula."""

    def __init__(self, contents: Contents, formula: Formula) -> None:
        self.contents, self.formula = contents, formula

    def __getitem__(self, key: str) -> Helper:
        if (helper := self.contents.nearest(key, self.formula)) is None:
            raise KeyError(key)
        return helper

    def __iter__(self):  # type: ignore[no-untyped-def]
        return iter(self.contents.helpers)

    def __len__(self) -> int:
        return len(self.contents.helpers)


class Judge:
    def __init__(self, contents: Contents, model: Model, names: Mapping[int, str]) -> None:
        self.contents, self.model, self.names = contents, model, names
        self.others = {id(formula) for formula in contents.others}
        self.judgements: list[Judgement] = []
        self.followed: set[Helper] = set()
        self.settled: dict[Helper, Definition | None] = {}  # With the right value, if it is wrong.
        self._conventions: list[Helper] = []

    def _record(
        self,
        source: Formula,
        finding: Finding,
        guess: Guess,
        checked: Formula | None = None,
        host: str = "",
    ) -> None:
        finding = replace(finding, id=self.names[id(source)])
        self.judgements.append(
            Judgement(source, finding, guess, None if checked is source else checked, host)
        )

    def settle_conventions(self) -> None:
        """A definition of u, v or H_n that is ours, or one slip away from it, is a claim."""
        for key in CONVENTIONS:
            for helper in self.contents.helpers.get(key, [])[:1]:
                try:
                    finding = Examination(
                        equations_only(helper.formula), Setting(self.model, standard()), Reading()
                    ).finding
                except InputError:
                    continue
                if finding.verdict is Verdict.PROVED or finding.repair:
                    self._record(helper.formula, finding, Guess())
                    for other in self.contents.helpers.pop(key)[1:]:
                        self.contents.passed.append(
                            (other.formula, "it defines a symbol a second time")
                        )

    def _helpers(self, formula: Formula, source: Formula, direct: bool = False) -> list[Helper]:
        return helpers_in(formula, self.contents.notation, _Nearest(self.contents, source), direct)

    def generality(self, formula: Formula) -> tuple[int, int]:
        left = {token.text for token in split(formula.tokens, RELATIONS)[0][0]}
        return -len(left & set("ijklmn")), len(self._helpers(formula, formula))

    def _notation(
        self, helpers: list[Helper], corrected: bool = True
    ) -> tuple[Notation, dict[Helper, Unreadable]]:
        definitions, faults = {}, {}
        for helper in helpers:
            try:
                right = self.settled.get(helper) if corrected else None
                definitions[helper.pattern.key] = right or helper.definition(self.contents.notation)
            except Unreadable as fault:
                faults[helper] = fault
                definitions[helper.pattern.key] = helper.placeholder(
                    tree.Symbol("N"), self.contents.notation
                )
        return self.contents.notation.defining(definitions), faults

    def judge(self, source: Formula, has_quantity: bool) -> None:
        formula = equations_only(source)
        if not has_quantity:
            left = replace(formula, tokens=split(formula.tokens, RELATIONS)[0][0] or formula.tokens)
            if not any(
                helper in self.settled for helper in self._helpers(left, source, direct=True)
            ):
                raise Skip("the left side is no known quantity")
        sides = [spell(side).replace(" ", "") for side in split(formula.tokens, RELATIONS)[0]]
        if sides[0].endswith(f"({BETA})") and sides[1] == sides[0].replace(BETA, "0"):
            raise Skip("an equation to be solved for β")
        marks = {token.text for token in formula.condition}
        if marks & _ABOUT_BETA:
            if BETA not in marks:
                raise Skip("an approximation for large N")
            formula = replace(formula, condition=())
        helpers = self._helpers(formula, source)
        notation, faults = self._notation(helpers)
        setting = Setting(self.model, notation)
        try:
            formula, statement, notes = self._known_part(formula, setting)
            options = guesses(formula, statement, setting)
            finding, guess = self._verdict(source, formula, setting, options, faults)
        except Unreadable as fault:
            examination = Examination(formula, setting, Reading())
            finding, guess, notes = examination.unreadable(fault), Guess(), ()
            if isinstance(fault, Unbalanced):
                finding, guess = self._unbalanced(formula, setting) or (finding, guess)
        except InputError as error:
            raise Skip(str(error).rstrip(".")) from None
        self.followed.update(self._helpers(formula, source))
        self._record(source, replace(finding, notes=(*finding.notes, *notes)), guess, formula)

    def _unbalanced(self, formula: Formula, setting: Setting) -> tuple[Finding, Guess] | None:
        two_states = {"i", "j"} <= {token.text for token in formula.tokens}
        for order in (None, 0):
            for where in ("", "i<j", "i>j") if two_states else ("",):
                guess = Guess(order, where=where)
                if (finding := guess.examination(formula, setting).finding).repair:
                    return finding, guess
        return None

    def _known_part(
        self, formula: Formula, setting: Setting
    ) -> tuple[Formula, Statement, tuple[str, ...]]:
        """Drop the members of a chain that use symbols which nothing defines."""
        if formula.fault:
            raise formula.fault
        count = len(split(formula.tokens, RELATIONS)[1])
        unknown: list[UnknownSymbol | None] = []
        for k in range(count):
            part = equations_only(formula, [n == k for n in range(count)])
            try:
                Examination(part, setting, Reading()).problem(part.tokens)
                unknown.append(None)
            except UnknownSymbol as fault:
                unknown.append(fault)
        faults = [fault for fault in unknown if fault]
        if len(faults) == count:
            raise Skip(faults[0].cause)
        formula = equations_only(formula, [fault is None for fault in unknown])
        statement = Reader(setting.notation).statement(signs_resolved(formula.tokens)[0])
        return (
            formula,
            statement,
            tuple(f"one member of the chain was not checked: {f.cause}" for f in faults),
        )

    def _verdict(
        self,
        source: Formula,
        formula: Formula,
        setting: Setting,
        options: list[Guess],
        faults: Mapping[Helper, Unreadable],
    ) -> tuple[Finding, Guess]:
        unknowns = [
            h
            for h in self._helpers(formula, source, direct=True)
            if self._is_open_coefficient(h, setting, faults)
        ]
        tried = {} if faults else {guess: guess.examination(formula, setting) for guess in options}
        for guess, examination in tried.items():
            if examination.holds:
                self._confirm(formula, examination, guess, unknowns)
                return self._with_dependencies(
                    source, formula, _noted(examination, guess), guess
                ), guess

        def rank(guess: Guess) -> tuple[int, int]:
            return (
                tried[guess].verdict.order or 0
            ) if guess in tried and guess.where else 0, guess.likelihood

        ranked = sorted(
            options, key=lambda guess: (guess.likelihood // 4, rank(guess)), reverse=True
        )
        for guess in ranked if unknowns else ():
            examination = guess.examination(formula, setting)
            if solution := solve(formula, examination.setting, examination.reading, unknowns):
                findings = {
                    helper: solution.examine(helper, setting.notation) for helper in unknowns
                }
                explained = all(f.verdict.holds or f.repair for f in findings.values())
                if explained or faults or not examination.finding.repair:
                    self._settle(formula, solution, findings, guess)
                    fixed = replace(
                        setting, notation=self._notation(self._helpers(formula, source))[0]
                    )
                    finding = guess.examination(formula, fixed).derived()
                    return self._with_dependencies(source, formula, finding, guess), guess
                break
        if faults:
            return self._lost(formula, setting, faults), Guess()
        best = tried[ranked[0]]
        self._refuse_if_no_claim(best, [tried[guess] for guess in ranked])
        guess = next(
            (
                g
                for g in ranked[:_READINGS_REPAIRED]
                if g.likelihood // 4 == ranked[0].likelihood // 4 and tried[g].finding.repair
            ),
            ranked[0],
        )
        finding = with_other_models(tried[guess])
        if finding.repair:
            self._confirm(
                replace(formula, tokens=read_formula(finding.repair).tokens),
                tried[guess],
                guess,
                unknowns,
            )
        return self._with_dependencies(source, formula, finding, guess), guess

    def _refuse_if_no_claim(self, best: Examination, readings: list[Examination]) -> None:
        """Some formulas that fail are no errors: other models' rates, and large-N forms."""
        if best.verdict.verdict is Verdict.UNDECIDED and not best.verdict.scope:
            raise Skip(best.verdict.reason)
        problem = best.problem(best.formula.tokens)
        if problem.usage.quantities and problem.usage.quantities <= _RATES:
            for examination in readings:
                if not examination.reading.strong and (names := other_models(examination)):
                    raise Skip(f"the rates of another model; to assume it, give --model {names[0]}")
        if any(
            token.text == r"\approx" for token in best.formula.tokens
        ) and is_for_large_populations(problem):
            raise Skip("an approximation for large N")

    def _is_open_coefficient(
        self, helper: Helper, setting: Setting, faults: Mapping[Helper, Unreadable]
    ) -> bool:
        if helper in self.settled or helper.pattern.key in CONVENTIONS:
            return False
        found = usage(setting.notation, setting.notation.definitions[helper.pattern.key].body)
        return helper in faults or not (
            found.quantities or BETA in found.free or helper.pattern.key in standard().definitions
        )

    def _confirm(
        self, host: Formula, examination: Examination, guess: Guess, unknowns: list[Helper]
    ) -> None:
        """The coefficients of a formula that holds are right, if it determines them."""
        solution = (
            solve(host, examination._setting, examination.reading, unknowns) if unknowns else None
        )
        if solution:
            findings = {
                helper: solution.examine(helper, examination.setting.notation)
                for helper in unknowns
            }
            if all(finding.verdict is Verdict.PROVED for finding in findings.values()):
                self._settle(host, solution, findings, guess)

    def _settle(
        self, host: Formula, solution: Solution, findings: Mapping[Helper, Finding], guess: Guess
    ) -> None:
        for helper, finding in findings.items():
            finding = replace(
                finding,
                notes=(
                    *finding.notes,
                    *(
                        ()
                        if finding.verdict.holds
                        else (f"as the formula at line {host.start.line} needs it",)
                    ),
                ),
            )
            self.settled[helper] = None if finding.verdict.holds else solution.definition(helper)
            inner = [
                h
                for h in self._helpers(helper.formula, helper.formula)
                if h is not helper and self.settled.get(h)
            ]
            finding = (
                dependent(finding, [self.names[id(h.formula)] for h in inner]) if inner else finding
            )
            self._record(helper.formula, finding, guess, host=spell(host.tokens))

    def _with_dependencies(
        self, source: Formula, formula: Formula, finding: Finding, guess: Guess
    ) -> Finding:
        helpers = self._helpers(formula, source)
        wrong = [self.names[id(helper.formula)] for helper in helpers if self.settled.get(helper)]
        if not wrong:
            return finding
        printed, faults = self._notation(helpers, corrected=False)
        if (
            finding.verdict.holds
            and not faults
            and guess.examination(formula, Setting(self.model, printed)).holds
        ):
            return finding
        return dependent(finding, wrong)

    def _lost(
        self, formula: Formula, setting: Setting, faults: Mapping[Helper, Unreadable]
    ) -> Finding:
        """The formula uses helpers that can be neither read nor solved for."""
        for helper, fault in faults.items():
            if not any(judgement.source is helper.formula for judgement in self.judgements):
                self._record(
                    helper.formula,
                    Examination(helper.formula, setting, Reading()).unreadable(fault),
                    Guess(),
                )
        ids = tuple(self.names[id(helper.formula)] for helper in faults)
        finding = Finding(
            Verdict.UNDECIDED,
            reason=f"depends on {' and '.join(ids)}, which could not be read",
            depends_on=ids,
        )
        return Examination(formula, setting, Reading()).placed(finding)


def _noted(examination: Examination, guess: Guess) -> Finding:
    """Say so, if the formula holds in less than the widest sense."""
    finding, notes = examination.derived(), []
    if guess.wraps or guess.order == 0:
        notes.append(f"holds {'as β → ∞' if guess.wraps else 'at β = 0'}, not at every β")
    elif guess.order:
        notes.append(f"printed with =, but holds through β^{guess.order} only")
    if guess.where:
        notes.append(f"holds for {guess.where} only")
        hint = prose_region(examination.formula)
        if hint and "j" in guess.where and not {hint, "!"} & set(guess.where):
            notes.append(f"but the text before it speaks of i{hint}j")
    return replace(finding, notes=(*finding.notes, *notes))
