"""Exact results at a fixed N, as rational functions."""

import sympy

from symbolic.algebra.field import Field, in_field
from symbolic.algebra.layout import Layout
from symbolic.algebra.linear import Linear
from symbolic.algebra.region import Region
from symbolic.algebra.rings import Fractions
from symbolic.base import limits
from symbolic.models.model import Model
from symbolic.solvers.chain import Chain
from symbolic.solvers.query import Query


def exact(model: Model, query: Query) -> sympy.Expr:
    """The quantity in lowest terms. A count with no number stays a symbol: t ≥ 1, or k ≥ 0."""
    size = query.require_numbers(symbolic_counts=True)
    limits.at_most(size, limits.N_EXACT, "N for an exact result")

    def solve(field: Field) -> sympy.Expr:
        chain = Chain(Fractions(field), model, size)
        chain.region = Region().assuming(Linear.of("t") - 1, Linear.of("k"))
        return Layout(field).quotient(query.on(chain))

    return in_field(solve)
