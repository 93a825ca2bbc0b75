"""The region that a derivation is in at the moment; it narrows inside a sum."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from symbolic.algebra.atoms import Harmonic
from symbolic.algebra.field import Field
from symbolic.algebra.fraction import Frac, Poly, collect, factor
from symbolic.algebra.linear import Linear
from symbolic.algebra.region import Region
from symbolic.algebra.series import Series, TooShort
from symbolic.algebra.signs import Premise, sign
from symbolic.base.errors import NoClosedForm


class Cursor:
    def __init__(self, field: Field, region: Region) -> None:
        self.field, self.region = field, region

    def holds(self, form: Linear) -> bool:
        return self.region.holds(form)

    def is_zero(self, form: Linear) -> bool:
        return self.region.is_zero(form)

    @contextmanager
    def assuming(self, *forms: Linear) -> Iterator[None]:
        outer = self.region
        self.region = outer.assuming(*forms)
        try:
            yield
        finally:
            self.region = outer

    @property
    def integers(self) -> set[str]:
        """The names of the variables that range over integers."""
        return {name for bound in self.region.bounds for name in bound.names}

    def premises(self) -> list[Premise]:
        bounds = sorted(self.region.bounds)
        return [Premise(self.field.linear(bound).num, False) for bound in bounds if bound.terms]

    def require_nonzero(self, divisor: Frac | Series) -> None:
        """Make sure that at no integer point the divisor is zero for all values of the parameters.

        Without this, (N − 50)/(N − 50) would pass for 1 at every N.
        """
        if isinstance(divisor, Series):
            if not divisor.terms:
                raise TooShort
            divisor = divisor.terms[0]
        if not divisor:
            raise ZeroDivisionError
        if divisor.num.is_constant():
            return
        integers = self.integers
        atoms = self.field.atoms_in(divisor if divisor.den.is_one() else Frac(divisor.num))
        others = [k for k, a in atoms.items() if a not in integers and not isinstance(a, Harmonic)]
        if len(others) == len(atoms):
            return
        parts = sorted(collect(divisor.num, others).values(), key=lambda part: part.total_degree())
        if not any(self._never_zero(part) for part in parts):
            raise NoClosedForm("a divisor could not be shown to be nonzero")

    def _never_zero(self, poly: Poly) -> bool:
        for part, _ in factor(poly)[1]:
            form = self.field.as_linear(Frac(part))
            if form is not None:
                if self.is_zero(form):
                    return False
                continue
            premises = self.premises() + [
                Premise(self.field.atom(atom).num - 1, False)
                for atom in self.field.atoms_in(Frac(part)).values()
                if isinstance(atom, Harmonic) and self.holds(atom.index - 1)
            ]
            found = sign(Frac(part), premises)
            if found is None or not found.strict:
                return False
        return True
