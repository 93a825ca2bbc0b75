"""The value of a formula tree: exact or as a series, at one point or on a whole region."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import sympy
from flint import fmpq

from symbolic.algebra.calculus import HARMONIC_REACH, Calculus
from symbolic.algebra.fraction import Frac
from symbolic.algebra.linear import Linear
from symbolic.algebra.rings import Expansions, Fractions, compare
from symbolic.algebra.series import with_terms
from symbolic.analysis.dominance import dominated
from symbolic.base import limits
from symbolic.base.errors import NoClosedForm, Undefined
from symbolic.checking.latex import tree
from symbolic.checking.latex.notation import Notation
from symbolic.checking.latex.reader import BETA
from symbolic.checking.latex.translation import symbol_key
from symbolic.checking.latex.tree import Node
from symbolic.checking.proof.arithmetic import Arithmetic
from symbolic.checking.proof.sources import Route, Source
from symbolic.checking.proof.usage import canonical, lookup
from symbolic.models.model import Model
from symbolic.solvers.quantities import COUNTS, STATES

INTEGERS = ("N", *STATES, *COUNTS)
_REBOUND = "(rebound)"


class NoCase(Exception):
    """No row of a `cases` applies here, so the formula claims nothing."""


@dataclass(frozen=True)
class Context:
    """What the symbols of a formula mean."""

    model: Model
    notation: Notation
    favours: int = 0  # 1 if A, and −1 if B, is favoured at every state as β → ∞.
    choice: int = 0  # Which row to take where several cases apply.

    @cached_property
    def parameters(self) -> dict[str, str]:
        """The names of the model's symbols, by their keys."""
        names = [*self.model.parameters, *(symbol.name for symbol, _ in self.model.values), "beta"]
        return {symbol_key(name): name for name in names}


class Scope(NamedTuple):
    """Bound names. "@i" is the state i, under whatever letter the author has for it."""

    names: Mapping[str, Linear | tuple[Node, Scope]]
    standard: bool = False


TOP = Scope({})


class Evaluator:
    """Values are `Series` known up to O(β^end), or exact `Frac`s if `end` is None."""

    def __init__(self, context: Context, calculus: Calculus, end: int | None, route: Route) -> None:
        self.context, self.calculus, self.field = context, calculus, calculus.field
        self.ring: Any = calculus.ring if end is None else Expansions(self.field, end)
        self.source = Source(context.model, calculus, self.ring, route)
        self.arithmetic = Arithmetic(calculus, self.ring)
        self.in_limit = False
        self.used_model = False  # Whether the model entered other than through its rates.
        self._known: dict[Node, Any] = {}
        self._limits: dict[tuple[bool, int | None], Evaluator] = {}
        self._steps = 0

    def forget(self) -> None:
        """Call this when the calculus has moved to another point with the same N."""
        self._known.clear()
        for inner in self._limits.values():
            inner.forget()

    def evaluate(self, node: Node) -> Any:
        self._steps = 0
        return self.value(node, TOP)

    def value(self, node: Node, scope: Scope) -> Any:
        if scope is not TOP:
            return self._value(node, scope)
        if node not in self._known:
            self._known[node] = self._value(node, scope)
        return self._known[node]

    def _value(self, node: Node, scope: Scope) -> Any:
        self._steps += 1
        limits.at_most(
            self._steps, limits.FORMULA_STEPS, "the number of steps to evaluate the formula"
        )
        arithmetic = self.arithmetic
        match node:
            case tree.Symbol():
                return self._symbol(node, scope)
            case tree.Number(number):
                return self.ring.number(number)
            case tree.Add(terms):
                return arithmetic.add([(sign, self.value(term, scope)) for sign, term in terms])
            case tree.Multiply(factors):
                return arithmetic.multiply([self.value(factor, scope) for factor in factors])
            case tree.Bracket(body):
                return self.value(body, scope)
            case tree.Divide(top, bottom):
                return arithmetic.divide(self.value(top, scope), self.value(bottom, scope))
            case tree.Raise(base, exponent):
                form = self._linear(exponent, scope)
                return arithmetic.power(
                    self.value(base, scope), form or self.value(exponent, scope)
                )
            case tree.Call(function, arguments):
                return arithmetic.call(function, [self.value(a, scope) for a in arguments])
            case tree.Quantity():
                return self._quantity(node, Scope({}, True) if scope is TOP else scope)
            case tree.Repeat():
                return self._repeat(node, scope)
            case tree.Cases(rows):
                applying = [
                    row for row, when in rows if when and all(self.holds(c, scope) for c in when)
                ]
                applying = applying or [row for row, when in rows if not when]
                if not applying:
                    raise NoCase
                return self.value(applying[self.context.choice % len(applying)], scope)
            case tree.Remainder() if isinstance(self.ring, Expansions):
                return self.ring.number(fmpq(0))
            case tree.Limit(variable, strong, body):
                if canonical(self.context.notation, getattr(variable, "key", "")) != BETA:
                    raise NoClosedForm("only limits in β are taken")
                return self._limit(body, scope, strong)
            case tree.At(body, variable, value):
                if canonical(self.context.notation, variable) != BETA:
                    return self.value(body, self._bind(scope, scope, {variable: (value, scope)}))
                if isinstance(value, tree.Number) and value.value == 0:
                    return self._limit(body, scope, strong=False)
                if getattr(value, "key", "") == variable:
                    return self.value(body, scope)
                raise NoClosedForm("a quantity at another value of β is not supported")
        raise NoClosedForm("an infinite value or a remainder cannot be compared exactly")

    def _bind(
        self, inner: Scope, outer: Scope, values: Mapping[str, Linear | tuple[Node, Scope]]
    ) -> Scope:
        names = {**inner.names, **values}
        for name, value in values.items():
            letter = name if outer.standard else canonical(self.context.notation, name)
            names["@" + letter] = value
            itself = (
                not isinstance(value, Linear)
                and getattr(value[0], "key", "") == name not in value[1].names
            )
            if (letter == "N" or letter in self.context.parameters) and not itself:
                names[_REBOUND] = Linear()
        return Scope(names, inner.standard)

    def _symbol(self, node: tree.Symbol, scope: Scope) -> Any:
        if (bound := scope.names.get(node.key)) is not None:
            if isinstance(bound, Linear):
                return self.ring.lift(self.field.linear(bound))
            return self.value(*bound)
        definition = lookup(self.context.notation, node.key, scope.standard)
        if definition is None:
            return self._variable(node.key, scope)
        inner = scope
        if definition.standard:
            kept = {
                name[1:]: v
                for name, v in scope.names.items()
                if name[0] == "@" and definition.follows
            }
            inner = Scope(kept | ({_REBOUND: Linear()} if _REBOUND in scope.names else {}), True)
        arguments = {
            name: (a, scope) for name, a in zip(definition.parameters, node.arguments, strict=True)
        }
        return self.value(
            definition.body, self._bind(inner, inner, arguments) if arguments else inner
        )

    def _variable(self, key: str, scope: Scope) -> Any:
        if key in INTEGERS:
            return self.ring.lift(self.field.linear(self.calculus.region.variable(key)))
        if key == BETA and self.in_limit:
            raise NoClosedForm("β itself stands inside a limit")
        name = self.context.parameters.get(key, key)
        given = dict(self.context.model.values).get(sympy.Symbol(name))
        if given is None:
            return self.ring.symbol(name)
        self._require_original(scope)
        size = self.ring.lift(self.field.linear(self.calculus.region.variable("N")))
        return self.ring.read(given, {"N": size}, self.calculus.require_nonzero)

    def _require_original(self, scope: Scope) -> None:
        if _REBOUND in scope.names:
            raise NoClosedForm("a quantity at another N, β or payoff is not supported")

    @cached_property
    def _exact(self) -> Evaluator:
        """For indices and exponents, which must be known to all orders."""
        if isinstance(self.ring, Fractions):
            return self
        return self._limits.setdefault(
            (False, None), Evaluator(self.context, self.calculus, None, self.source.route)
        )

    def _linear(self, node: Node, scope: Scope) -> Linear | None:
        form = self.field.as_linear(self._exact.value(node, scope))
        return form if form is not None and form.names <= self.calculus.integers else None

    def _index(self, node: Node, scope: Scope) -> Linear:
        form = self._linear(node, scope)
        if form is None:
            if self._exact.value(node, scope).constant() is not None:
                raise Undefined("an index is no whole number")
            raise NoClosedForm("an index is no integer combination of N, i and j")
        return form

    def holds(self, condition: tree.Comparison, scope: Scope = TOP) -> bool:
        gap = self._exact.value(condition.left, scope) - self._exact.value(condition.right, scope)
        form = whole_form(self.calculus, gap)
        if form is None or not form.names <= self.calculus.integers:
            raise NoClosedForm("a case depends on more than N, i and j")
        return compare(form, condition.relation, self.calculus)

    def _quantity(self, node: tree.Quantity, scope: Scope) -> Any:
        if node.name == tree.HARMONIC:
            index = self._index(node.indices[0], scope)
            if not self.calculus.holds(index):
                raise Undefined("a harmonic number has a negative index")
            return self.ring.lift(self.field.harmonic(index, HARMONIC_REACH))
        self._require_original(scope)
        if node.name in ("up", "down") and self._linear(node.indices[0], scope) is None:
            self.used_model = True
            return self.source.rate_between_states(node.name, self.value(node.indices[0], scope))
        return self.source.quantity(node, [self._index(index, scope) for index in node.indices])

    def _repeat(self, node: tree.Repeat, scope: Scope) -> Any:
        def term(k: Linear) -> Any:
            return self.value(node.body, self._bind(scope, scope, {node.variable: k}))

        low = self._index(node.low, scope)
        high = None if isinstance(node.high, tree.Infinity) else self._index(node.high, scope)
        if node.is_sum:
            return self.calculus.total(
                low, high, term, self.ring.number(fmpq(0)), add=self.arithmetic.plus
            )
        return self.calculus.product(
            low, high, term, self.ring.number(fmpq(1)), multiply=self.arithmetic.times
        )

    def _limit(self, body: Node, scope: Scope, strong: bool) -> Any:
        self.used_model = True
        route = Route.MODEL if self.source.route is Route.ANY_RATES else self.source.route

        def inner(end: int | None) -> Evaluator:
            if (strong, end) not in self._limits:
                context = self.context
                if strong:
                    if not context.favours:
                        raise NoClosedForm("the limit depends on which type is favoured")
                    context = replace(context, model=dominated(context.model, context.favours))
                self._limits[strong, end] = Evaluator(context, self.calculus, end, route)
                self._limits[strong, end].in_limit = strong
            return self._limits[strong, end]

        if self.in_limit:
            if not strong:
                raise NoClosedForm("a limit stands inside another")
            return self.value(body, scope)
        if strong:
            return self.ring.lift(inner(None).value(body, scope))
        return self.ring.lift(
            with_terms(0, lambda end: inner(end).value(body, scope).coefficients(0)[0])
        )


def whole_form(calculus: Calculus, value: Frac) -> Linear | None:
    """A linear form with the same sign as the value, which may have fractions, as N/2 − i has."""
    scale = 1
    for weight in value.num.coeffs():
        scale *= int((weight * scale).q)
    return calculus.field.as_linear(value * scale)
