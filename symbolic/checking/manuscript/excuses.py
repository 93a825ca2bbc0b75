"""The reasons for which an equation about a known quantity is passed over, not called wrong."""

from __future__ import annotations

from collections.abc import Sequence

from symbolic.checking.latex.splitting import Formula, split
from symbolic.checking.latex.tokens import spell
from symbolic.checking.latex.vocabulary import BETA, RELATIONS
from symbolic.checking.manuscript.approximations import is_for_large_populations
from symbolic.checking.manuscript.sorting import equations_only, is_number
from symbolic.checking.proof.diagnosis import other_models
from symbolic.checking.proof.examination import Examination
from symbolic.checking.proof.finding import Verdict
from symbolic.checking.proof.problem import Setting, UnknownSymbol

_RATES = {"up", "down", "stay"}


class Skip(Exception):
    """The formula is passed over, for this reason."""


def require_claim(formula: Formula) -> None:
    left, right, *_ = (spell(side).replace(" ", "") for side in split(formula.tokens, RELATIONS)[0])
    if left.endswith(f"({BETA})") and right == left.replace(BETA, "0"):
        raise Skip("an equation to be solved for β")


def known_part(formula: Formula, setting: Setting) -> tuple[Formula, list[str]]:
    """Drop the members of a chain that use symbols which nothing defines, with a note on each."""
    if formula.fault:
        raise formula.fault
    count = len(split(formula.tokens, RELATIONS)[1])
    unknown: dict[int, str] = {}
    for k in range(count):
        try:
            Examination(equations_only(formula, [n == k for n in range(count)]), setting).problem()
        except UnknownSymbol as fault:
            unknown[k] = fault.cause
    if len(unknown) == count:
        raise Skip(unknown[0])
    notes = [f"one member of the chain was not checked: {cause}" for cause in unknown.values()]
    return equations_only(formula, [k not in unknown for k in range(count)]), notes


def require_error(readings: Sequence[Examination]) -> None:
    """For a formula of which no reading holds; the likeliest comes first."""
    best = readings[0]
    if best.outcome is Verdict.UNDECIDED and not best.verdict.scope:
        raise Skip(best.verdict.reason)
    problem = best.problem()
    if problem.usage.quantities and problem.usage.quantities <= _RATES:
        for examination in readings:
            if not examination.reading.strong and (names := other_models(examination)):
                raise Skip(f"the rates of another model; to assume it, give --model {names[0]}")
    members, relations = split(best.formula.tokens, RELATIONS)
    if (
        len(members) == 2
        and is_number(members[1])
        and problem.names == ["N"]
        and not problem.finite
    ):
        raise Skip("a number from an example, whose N, game and β are not known")
    if any(relation.text == r"\approx" for relation in relations):
        if "ln" in problem.usage.functions:
            raise Skip("an approximation with a logarithm, which is not checked")
        if is_for_large_populations(problem):
            raise Skip("an approximation for large N")
