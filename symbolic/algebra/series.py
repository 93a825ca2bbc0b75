"""Truncated Laurent series over a field of rational functions.

A series knows how far it is known. Dividing by one that starts at β loses a term, and
`with_terms` then repeats the work with more, so a coefficient is never silently wrong.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from flint import fmpq

from symbolic.algebra.fraction import Frac, Scalar, gcd, times
from symbolic.base.errors import InputError, NoClosedForm

T = TypeVar("T")
_MOST_LOST_TERMS = 16


class TooShort(ArithmeticError):
    """A series is not known far enough for what is asked of it."""


class NoSeries(InputError):
    """The function has no power series in β with rational coefficients."""


class Series:
    """Σ terms[k]·β^(start + k) + O(β^end), where the first term is not zero."""

    __slots__ = ("start", "terms", "zero")

    def __init__(self, terms: Sequence[Frac], start: int, zero: Frac) -> None:
        skip = 0
        while skip < len(terms) and not terms[skip]:
            skip += 1
        self.terms, self.start, self.zero = terms[skip:], start + skip, zero

    @staticmethod
    def constant(value: Frac, end: int) -> Series:
        zero = value * 0
        return Series([value] + [zero] * (end - 1), 0, zero)

    @property
    def end(self) -> int:
        return self.start + len(self.terms)

    def __getitem__(self, power: int) -> Frac:
        if power >= self.end:
            raise TooShort
        return self.terms[power - self.start] if power >= self.start else self.zero

    def coefficients(self, order: int) -> list[Frac]:
        """Those of β^0 … β^order, of a series without a pole."""
        if self.start < 0 and self.terms:
            raise NoSeries("the result has a pole at beta = 0, so it has no power series.")
        return [self[power] for power in range(order + 1)]

    def map(self, linear: Callable[[Frac], Frac]) -> Series:
        """Apply a linear map to every coefficient."""
        return Series(
            [linear(term) if term else term for term in self.terms], self.start, self.zero
        )

    def __neg__(self) -> Series:
        return self.map(Frac.__neg__)

    def __add__(self, other: Series) -> Series:
        end = min(self.end, other.end)
        start = min(self.start, other.start, end)
        return Series([self[k] + other[k] for k in range(start, end)], start, self.zero)

    def __sub__(self, other: Series) -> Series:
        return self + -other

    def __mul__(self, other: Series | Frac | Scalar) -> Series:
        if not isinstance(other, Series):
            return self.map(lambda term: term * other)
        count = min(len(self.terms), len(other.terms))
        terms = [self._dot(self.terms[: n + 1], other.terms[n::-1]) for n in range(count)]
        return Series(terms, self.start + other.start, self.zero)

    def __truediv__(self, other: Series) -> Series:
        if not other.terms:
            raise TooShort
        lead = other.terms[0].inverse()
        terms: list[Frac] = []
        for n in range(min(len(self.terms), len(other.terms))):
            terms.append((self.terms[n] - self._dot(terms, other.terms[n:0:-1])) * lead)
        return Series(terms, self.start - other.start, self.zero)

    def __pow__(self, exponent: int) -> Series:
        if exponent <= 0:
            one = Series.constant(self.zero + 1, max(len(self.terms), self.end, 1))
            return one / self**-exponent if exponent else one
        if exponent == 1:
            return self
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def exp(self, first: Callable[[Frac], Frac]) -> Series:
        """exp of the series, from E' = f'E. `first` is exp on the constant term."""
        if self.start < 0 and self.terms:
            raise NoSeries("exp(1/beta) has no power series in beta.")
        slopes = [self[k] * k for k in range(self.end)]
        terms = [first(self[0])]
        for n in range(1, self.end):
            terms.append(self._dot(terms, slopes[n:0:-1]) / n)
        return Series(terms, 0, self.zero)

    def log(self, first: Callable[[Frac], Frac]) -> Series:
        """log of the series, from L' = f'/f. `first` is log on the constant term."""
        if not self.terms:
            raise TooShort
        if self.start != 0:
            raise NoSeries("a root or a logarithm of beta has no power series in beta.")
        slopes = Series([term * k for k, term in enumerate(self.terms)], 0, self.zero) / self
        terms = [first(self[0]), *(slopes[k] * fmpq(1, k) for k in range(1, self.end))]
        return Series(terms, 0, self.zero)

    def _dot(self, left: Iterable[Frac], right: Iterable[Frac]) -> Frac:
        """Σ left·right over a common denominator, reduced once."""
        num, den = self.zero.num, self.zero.den
        for a, b in zip(left, right, strict=True):
            if not (a and b):
                continue
            top, bottom = times(a.num, b.num), a.den * b.den
            if bottom == den:
                num += top
            else:
                shared = gcd(den, bottom)
                num = times(num, bottom / shared) + times(top, den / shared)
                den *= bottom / shared
        return Frac(num, den) if den.is_one() else Frac.reduced(num, den)


def with_terms(order: int, job: Callable[[int], T]) -> T:
    """Run `job(number of terms)` with enough terms to know its result through `order`."""
    extra = 0
    while extra <= _MOST_LOST_TERMS:
        try:
            return job(order + 1 + extra)
        except TooShort:
            extra = 2 * extra or 1
    raise NoClosedForm(f"an O(…) term or a vanishing divisor leaves β^{order} unknown.")
