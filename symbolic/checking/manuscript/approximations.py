"""Telling an approximation for large N, which is not checked, from a wrong formula."""

from __future__ import annotations

from collections.abc import Callable

from symbolic.algebra.atoms import Harmonic
from symbolic.algebra.field import Field
from symbolic.algebra.fraction import Frac, collect, generators, leading
from symbolic.base.errors import InputError
from symbolic.checking.proof.equations import on_cases
from symbolic.checking.proof.evaluator import Evaluator, NoCase
from symbolic.checking.proof.probe import sides
from symbolic.checking.proof.problem import Problem
from symbolic.checking.proof.sources import Route


def is_for_large_populations(problem: Problem) -> bool:
    """Whether each term that is not exact is the leading power of N of the exact one."""
    if problem.names != ["N"] or any(link.order is None for link in problem.links):
        return False

    def job(field: Field, evaluators: Callable[[int | None], Evaluator]) -> bool:
        size = field.index("N")
        for exact, printed in (pair for link in problem.links for pair in sides(evaluators, link)):
            atoms = field.atoms_in(exact) | field.atoms_in(printed)
            others = [
                k for k, atom in atoms.items() if k != size and not isinstance(atom, Harmonic)
            ]
            if (generators(exact.den) | generators(printed.den)) - {size}:
                return False
            true, given = (
                {
                    key: Frac.reduced(part, side.den)
                    for key, part in collect(side.num, others).items()
                }
                for side in (exact, printed)
            )
            if true.keys() != given.keys() or not all(
                _leads(given[key], true[key], size) for key in true
            ):
                return False
        return True

    try:
        return all(result for _, result in on_cases(problem, Route.MODEL, job))
    except (InputError, ZeroDivisionError, NoCase):
        return False


def _leads(given: Frac, true: Frac, size: int) -> bool:
    if given == true:
        return True
    power, weight = leading(true, size)
    return given == weight * Frac(true.num.context().gen(size)) ** power
