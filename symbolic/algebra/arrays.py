"""Arithmetic on NumPy arrays: plain floats, and logarithms, which cannot overflow."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
import sympy
from flint import fmpq
from numpy.typing import NDArray

from symbolic.algebra.rings import Ring
from symbolic.base.errors import InputError

Array: TypeAlias = NDArray[np.float64]
_CANCELLED = np.log(1e-5)
_FUNCTIONS: dict[Any, Any] = {
    sympy.Pow: np.power, sympy.log: np.log, sympy.Abs: np.abs,
    sympy.Max: np.maximum, sympy.Min: np.minimum,
}  # fmt: skip


class Floats(Ring[Any]):
    """The argument of exp is cut off at ±`ceiling`."""

    def __init__(self, values: Mapping[str, Array], ceiling: float = np.inf) -> None:
        self.values, self.ceiling = values, ceiling

    def number(self, value: fmpq) -> Any:
        if value and not fmpq(1, 10**150) < abs(value) < 10**150:
            raise InputError("a number in the rates is too large or too small for floating point.")
        return np.float64(int(value.p) / int(value.q))

    def symbol(self, name: str) -> Any:
        return self.values[name]

    def exp(self, value: Any) -> Any:
        return np.exp(np.clip(value, -self.ceiling, self.ceiling))

    def apply(self, function: Any, arguments: Sequence[Any]) -> Any:
        if function not in _FUNCTIONS or len(arguments) > 2:
            raise InputError(f"the function {function.__name__} cannot be evaluated on arrays.")
        return _FUNCTIONS[function](*arguments)


@dataclass(frozen=True, slots=True)
class Logged:
    """sign·exp(log). A sign of None means +1 throughout, which saves most of the work."""

    log: Any
    sign: Any = None

    @staticmethod
    def of(value: Any) -> Logged:
        return Logged(
            np.log(np.abs(value)), None if np.all(value >= 0) else np.where(value < 0, -1.0, 1.0)
        )

    @property
    def signs(self) -> Any:
        return 1.0 if self.sign is None else self.sign

    @property
    def value(self) -> Any:
        return self.signs * np.exp(self.log)

    def __add__(self, other: Logged) -> Logged:
        if self.sign is None and other.sign is None:
            return Logged(np.logaddexp(self.log, other.log))
        top = np.maximum(np.maximum(self.log, other.log), -1e300)
        rest = Logged.of(
            self.signs * np.exp(self.log - top) + other.signs * np.exp(other.log - top)
        )
        # Where most digits have cancelled, the result is marked as unknown.
        return Logged(
            np.where((rest.log < _CANCELLED) & (top > -1e300), np.nan, rest.log + top), rest.sign
        )

    def __sub__(self, other: Logged) -> Logged:
        return self + Logged(other.log, -other.signs)

    def __mul__(self, other: Logged) -> Logged:
        positive = self.sign is None and other.sign is None
        return Logged(self.log + other.log, None if positive else self.signs * other.signs)

    def __truediv__(self, other: Logged) -> Logged:
        return self * other**-1

    def __pow__(self, exponent: int) -> Logged:
        return Logged(self.log * exponent if exponent else 0.0, self.sign if exponent % 2 else None)


@lru_cache(maxsize=1024)
def _is_tame(expression: sympy.Expr) -> bool:
    powers = expression.atoms(sympy.Pow)
    small = all(power.exp.is_Integer and abs(power.exp) <= 2 for power in powers)
    return small and not expression.has(sympy.exp, sympy.sinh, sympy.cosh, sympy.tanh)


class Logarithms(Ring[Logged]):
    def __init__(self, values: Mapping[str, Array]) -> None:
        self._floats = Floats(values)
        self.largest_exponent: Any = 0.0

    def number(self, value: fmpq) -> Logged:
        return Logged.of(self._floats.number(value))

    def symbol(self, name: str) -> Logged:
        return Logged.of(self._floats.symbol(name))

    def exp(self, value: Logged) -> Logged:
        return Logged(value.value)

    def apply(self, function: Any, arguments: Sequence[Logged]) -> Logged:
        if function is sympy.Pow:
            return Logged(
                np.where(arguments[0].signs < 0, np.nan, arguments[0].log * arguments[1].value)
            )
        return Logged.of(self._floats.apply(function, [argument.value for argument in arguments]))

    def read(
        self,
        expression: sympy.Expr,
        bound: Mapping[str, Logged] | None = None,
        guard: Callable[[Logged], None] | None = None,
    ) -> Logged:
        """What holds no exponential cannot overflow, and is more accurate in plain floats."""
        is_exp = isinstance(expression, sympy.exp)
        if is_exp or _is_tame(expression):
            states = {name: np.rint(value.value) for name, value in (bound or {}).items()}
            plain = self._floats.read(expression.exp if is_exp else expression, states)
            if not is_exp:
                return Logged.of(plain)
            self.largest_exponent = np.maximum(self.largest_exponent, np.abs(plain))
            return Logged(plain)
        return super().read(expression, bound)
