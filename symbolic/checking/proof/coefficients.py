r"""What a helper such as \hat D_1 must be, for the formula that uses it to hold.

The helpers are put in as unknowns. Matching the terms in each monomial of β and the parameters
then gives one linear equation for each. The solution counts only if it makes the formula proved.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import sympy
from flint import fmpq

from symbolic.algebra.field import Field
from symbolic.algebra.fraction import Frac, collect, generators
from symbolic.algebra.layout import Layout
from symbolic.base.errors import InputError
from symbolic.checking.latex import tree
from symbolic.checking.latex.cleaning import RELATIONS
from symbolic.checking.latex.notation import Definition, Notation, Pattern, pattern_of
from symbolic.checking.latex.reader import Reader
from symbolic.checking.latex.splitting import Formula, split
from symbolic.checking.latex.tokens import Unreadable
from symbolic.checking.latex.translation import from_sympy
from symbolic.checking.proof.equations import decide, on_cases
from symbolic.checking.proof.evaluator import INTEGERS, Evaluator, NoCase
from symbolic.checking.proof.examination import Examination, Reading
from symbolic.checking.proof.finding import Finding, Verdict
from symbolic.checking.proof.probe import sides
from symbolic.checking.proof.problem import Problem, Setting
from symbolic.checking.proof.sources import Route
from symbolic.checking.proof.usage import canonical


@dataclass(frozen=True, eq=False)
class Helper:
    """An equation that defines a name."""

    formula: Formula
    pattern: Pattern

    @staticmethod
    def of(formula: Formula) -> Helper | None:
        parts, relations = split(formula.tokens, RELATIONS)
        pattern = pattern_of(parts[0]) if relations and relations[0].text == "=" else None
        return Helper(formula, pattern) if pattern else None

    def definition(self, notation: Notation) -> Definition:
        """As printed. Raises `Unreadable`."""
        if self.formula.fault:
            raise self.formula.fault
        parts, relations = split(self.formula.tokens, RELATIONS)
        return Definition(Reader(notation).expression(parts[1], relations[0]), self.pattern.slots)

    def standing_for(self, body: tree.Node, notation: Notation) -> Definition:
        return Definition(body, tuple(canonical(notation, s) for s in self.pattern.slots), True, follows=True)


@dataclass(frozen=True)
class Solution:
    targets: Mapping[Helper, sympy.Expr]
    host: Problem  # The formula with the targets in place of the helpers.

    def definition(self, helper: Helper) -> Definition:
        return helper.standing_for(from_sympy(self.targets[helper]), self.host.context.notation)

    def examine(self, helper: Helper, notation: Notation) -> Finding:
        """The printed helper against what it must be."""
        aliases = {k: d for k, d in self.host.context.notation.definitions.items() if k not in notation.definitions}
        meant = notation.defining({**aliases, helper.pattern.key: self.definition(helper)})
        setting = replace(self.host.setting, notation=meant, host=self.host)
        finding = Examination(helper.formula, setting, Reading()).finding
        return replace(finding, _display=replace(finding._display, derived=self.targets[helper]))


def solve(host: Formula, setting: Setting, reading: Reading, helpers: list[Helper]) -> Solution | None:
    """Solve the host formula for these helpers."""
    notation = setting.notation
    names = {helper: f"(unknown {k})" for k, helper in enumerate(helpers)}
    placeholders = {h.pattern.key: h.standing_for(_placeholder(h, name, notation), notation) for h, name in names.items()}
    try:
        examination = Examination(host, replace(setting, notation=notation.defining(placeholders)), reading)
        problem = Problem(examination.links(host.tokens), examination.setting, list(names.values()))
        if problem.links[0].relation != "==":
            return None

        def job(field: Field, evaluators: Callable[[int | None], Evaluator]) -> dict[Helper, sympy.Expr]:
            gaps = [left - right for link in problem.links for left, right in sides(evaluators, link)]
            unknowns = {field.index(name) for name in names.values()}
            found = {h: _isolate(field, gaps, field.index(name), unknowns) for h, name in names.items()}
            return {h: Layout(field).collected(value) for h, value in found.items() if value is not None}

        _, targets = min(on_cases(problem, Route.MODEL, job), key=lambda case: len(case[0].solved))
        if len(targets) < len(helpers):
            return None
        filled = {h.pattern.key: h.standing_for(from_sympy(targets[h]), notation) for h in helpers}
        solved = Problem(problem.links, replace(problem.setting, notation=notation.defining(filled), host=problem))
    except (Unreadable, InputError, ZeroDivisionError, NoCase):
        return None
    return Solution(targets, solved) if decide(solved).verdict is Verdict.PROVED else None


def _placeholder(helper: Helper, name: str, notation: Notation) -> tree.Node:
    """An unknown that depends on the same indices as the printed helper."""
    letters = sorted({canonical(notation, token.text) for token in helper.formula.tokens} & {"i", "j"})
    nothing = tree.Multiply((tree.Number(fmpq(0)), *map(tree.Symbol, letters)))
    return tree.Add(((1, tree.Symbol(name)), (1, nothing)))


def _isolate(field: Field, gaps: list[Frac], unknown: int, unknowns: set[int]) -> Frac | None:
    parameters = [k for k, a in enumerate(field.atoms) if isinstance(a, str) and a not in INTEGERS and k not in unknowns]
    for gap in gaps:
        if unknown not in generators(gap.num):
            continue
        # A helper that is alone at its order takes all of it, parameters included.
        alone = generators(gap.num) & unknowns == {unknown}
        for part in [gap.num] if alone and not _scales_parameter(gap, unknown, parameters) else collect(gap.num, parameters).values():
            powers = collect(part, [unknown])
            if generators(part) & unknowns == {unknown} and max(powers) == (1,):
                return -Frac(powers.get((0,), part * 0)) / Frac(powers[(1,)])
    return None


def _scales_parameter(gap: Frac, unknown: int, parameters: list[int]) -> bool:
    """Whether the unknown multiplies a parameter, as in E·u, and so stands for that term only."""
    return bool(generators(gap.num.derivative(unknown)) & set(parameters))


def dependent(finding: Finding, wrong: Mapping[str, str]) -> Finding:
    """Mark a finding that was reached with corrected helpers; `wrong` has their ids by key."""
    ids = tuple(wrong.values())
    if not finding.verdict.holds:
        return replace(finding, depends_on=ids, notes=(*finding.notes, f"with {' and '.join(ids)} corrected"))
    reason = f"depends on {' and '.join(ids)}; with {'that' if len(ids) == 1 else 'those'} corrected it is {finding.verdict}"
    return replace(finding, verdict=Verdict.UNDECIDED, reason=reason, depends_on=ids)
