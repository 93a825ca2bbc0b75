"""Models from a user's own rates: SymPy expressions, numbers, or Python functions."""

from __future__ import annotations

import inspect
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NoReturn

import sympy

from symbolic.algebra.symbols import LAMBDA, N, beta, i
from symbolic.base import limits
from symbolic.base.errors import InputError
from symbolic.models.model import Model

_ARGUMENTS = ("i", "N", "beta")
_RESERVED = {"j", "t", "k"}


def exact_expression(value: object, what: str) -> sympy.Expr:
    """A number or SymPy expression with plain symbols, and 0.1 read as 1/10."""
    if isinstance(value, _Traced):
        value = value.expression
    if isinstance(value, Fraction):
        return sympy.Rational(value.numerator, value.denominator)
    if isinstance(value, float) and abs(value) < float("inf"):
        return sympy.Rational(repr(float(value)))
    try:
        # With strict=True a string is refused, so nothing is evaluated.
        expression = sympy.sympify(value, strict=True)
    except sympy.SympifyError:
        expression = None
    if not isinstance(expression, sympy.Expr):
        raise InputError(f"{what} must be a number or an expression, not {value!r}.")
    if expression.has(sympy.nan, sympy.oo, -sympy.oo, sympy.zoo, sympy.I):
        raise InputError(f"{what} must be finite and real, not {value}.")
    plain = {
        symbol: sympy.Symbol(LAMBDA if symbol.name == "lambda" else symbol.name)
        for symbol in expression.free_symbols
    }
    plain |= {number: sympy.Rational(str(number)) for number in expression.atoms(sympy.Float)}
    return expression.xreplace(plain)


def from_rates(up: object, down: object, size: int | None) -> Model:
    """A model from two rates. A function takes i, N and beta, by name or else in that order."""
    rates = [
        _from_function(rate, name, size)
        if callable(rate) and not isinstance(rate, sympy.Expr)
        else exact_expression(rate, name)
        for rate, name in ((up, "the rate up"), (down, "the rate down"))
    ]
    for rate in rates:
        if taken := sorted(_RESERVED & {symbol.name for symbol in rate.free_symbols}):
            raise InputError(f"'{taken[0]}' is an index here; give the parameter another name.")
    requirements = (("T^+", rates[0]), ("T^-", rates[1]), ("1 - T^+ - T^-", 1 - sum(rates)))
    return Model("custom", rates[0], rates[1], requirements)


def _from_function(function: Callable[..., object], what: str, size: int | None) -> sympy.Expr:
    parameters = inspect.signature(function).parameters.values()
    names = [p.name for p in parameters if p.default is p.empty or p.name in _ARGUMENTS]
    if not 1 <= len(names) <= 3:
        raise InputError(f"{what} must take (i), (i, N) or (i, N, beta).")
    by_name = set(names) <= set(_ARGUMENTS)
    order = [_ARGUMENTS.index(name) for name in names] if by_name else range(len(names))

    def call(*arguments: object) -> sympy.Expr:
        return exact_expression(function(*(arguments[k] for k in order)), what)

    try:
        population = _Traced(N) if size is None else sympy.Integer(size)
        return call(_Traced(i), population, _Traced(beta))
    except TypeError:
        if size is None:
            raise InputError(
                f"{what} branches on its arguments or needs numbers, so it has no formula for "
                "general N: give N, or write it with sympy.Piecewise and sympy.exp."
            ) from None
    limits.at_most(size, limits.N_EXACT, "N for a rate that is given state by state")
    try:
        cases = [
            (call(sympy.Integer(k), sympy.Integer(size), _Traced(beta)), sympy.Eq(i, k))
            for k in range(1, size)
        ]
    except TypeError as error:
        raise InputError(
            f"{what} must work with a symbol for beta (use sympy.exp): {error}"
        ) from None
    return sympy.Piecewise(*cases[:-1], (cases[-1][0], True))


class _Traced:
    """A symbol that refuses to be compared.

    With a plain symbol, `x if i == 1 else y` would silently give y at every state.
    """

    _op_priority = 100.0  # SymPy leaves a mixed operation to the operand with the higher value.

    def __init__(self, expression: sympy.Expr) -> None:
        self.expression = expression

    def _sympy_(self) -> sympy.Expr:
        return self.expression

    def _refuse(self, *_: object) -> NoReturn:
        raise TypeError("a symbol cannot be compared")

    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = __bool__ = _refuse
    __hash__ = None  # type: ignore[assignment]

    def __neg__(self) -> _Traced:
        return _Traced(-self.expression)


def _operator(operation: Callable[[Any, Any], Any], swapped: bool) -> Callable[..., _Traced]:
    def method(self: _Traced, other: object) -> _Traced:
        operands = (self.expression, exact_expression(other, "a rate"))
        return _Traced(operation(*(operands[::-1] if swapped else operands)))

    return method


for _name in ("add", "sub", "mul", "truediv", "pow"):
    setattr(_Traced, f"__{_name}__", _operator(getattr(operator, _name), swapped=False))
    setattr(_Traced, f"__r{_name}__", _operator(getattr(operator, _name), swapped=True))
