"""A model is a pair of expressions: T^+ and T^- at the inner states 0 < i < N."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import sympy

from symbolic.algebra.symbols import PAYOFF_NAMES, N, a, b, beta, c, d, i, u, v
from symbolic.base.errors import InputError, unknown

PAYOFF_A = (a * (i - 1) + b * (N - i)) / (N - 1)
PAYOFF_B = (c * i + d * (N - i - 1)) / (N - 1)
_ADVANTAGE = PAYOFF_A - PAYOFF_B  # This is u·i + v.
GAME_PARAMETERS = {u: _ADVANTAGE.diff(i), v: _ADVANTAGE.xreplace({i: sympy.S.Zero})}


@dataclass(frozen=True)
class Model:
    """Rates in i, N, beta and any parameters.

    The rates are probabilities wherever each of `requirements` is ≥ 0; each has a name for
    messages. `values` records what has been put in for parameters, so that a formula which
    is checked against the model gets the same.
    """

    name: str
    up: sympy.Expr
    down: sympy.Expr
    requirements: tuple[tuple[str, sympy.Expr], ...] = ()
    values: tuple[tuple[sympy.Symbol, sympy.Expr], ...] = ()

    @cached_property
    def parameters(self) -> list[str]:
        """The names of the free symbols other than i, N and beta."""
        return sorted(
            s.name for s in (self.up.free_symbols | self.down.free_symbols) - {i, N, beta}
        )

    def substitute(self, values: Mapping[sympy.Symbol, sympy.Expr]) -> Model:
        def put(expression: sympy.Expr) -> sympy.Expr:
            return expression.xreplace(values)

        recorded = {**values, **{symbol: put(value) for symbol, value in self.values}}
        requirements = tuple((name, put(value)) for name, value in self.requirements)
        return Model(self.name, put(self.up), put(self.down), requirements, tuple(recorded.items()))

    def with_game(self, payoffs: Sequence[sympy.Expr]) -> Model:
        """The same process with the payoffs a, b, c, d put in, also through u and v."""
        return _with_game(self, tuple(payoffs))

    def with_values(self, values: Mapping[str, sympy.Expr]) -> Model:
        """The same process with values for some of its parameters, or for beta."""
        model = self
        if {"a", "b", "c", "d"} & set(values) and {"u", "v"} & set(self.parameters) - set(values):
            model = self.with_game((a, b, c, d))
        for name in values:
            if name not in (known := [*model.parameters, "beta"]):
                raise unknown(f"parameter of the model '{self.name}':", name, known)
        return model.substitute({sympy.Symbol(name): value for name, value in values.items()})

    def at(self, size: int) -> Model:
        """The same process in a population of this size."""
        return _at(self, size)

    def require_numeric(self) -> None:
        """Refuse a model that has free symbols other than beta."""
        if self.parameters:
            game = set(self.parameters) <= PAYOFF_NAMES
            hint = "--game a,b,c,d with numbers" if game else f"--set {self.parameters[0]}=VALUE"
            raise InputError(f"no value for {', '.join(self.parameters)}: give {hint}.")


# SymPy takes milliseconds to rebuild the rates, and a checker asks for the same ones many times.
@lru_cache(maxsize=512)
def _at(model: Model, size: int) -> Model:
    return model.substitute({N: sympy.Integer(size)})


@lru_cache(maxsize=64)
def _with_game(model: Model, payoffs: tuple[sympy.Expr, ...]) -> Model:
    entries = dict(zip((a, b, c, d), payoffs, strict=True))
    derived = {symbol: value.xreplace(entries) for symbol, value in GAME_PARAMETERS.items()}
    return model.substitute(derived | entries)
