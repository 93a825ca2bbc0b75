"""The helper symbols of a manuscript: which definition a formula sees, and which are wrong."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial

from symbolic.checking.latex import tree
from symbolic.checking.latex.notation import Definition, Notation
from symbolic.checking.latex.splitting import Formula
from symbolic.checking.latex.standard import standard
from symbolic.checking.latex.tokens import Unreadable
from symbolic.checking.latex.vocabulary import BETA
from symbolic.checking.manuscript.sorting import CONVENTIONS, Contents
from symbolic.checking.proof.coefficients import Helper, helpers_in
from symbolic.checking.proof.usage import usage


@dataclass
class Helpers:
    contents: Contents
    followed: set[Helper] = field(default_factory=set)
    settled: set[Helper] = field(default_factory=set)  # Those that have a verdict,
    corrections: dict[Helper, Definition] = field(default_factory=dict)  # and the wrong ones.

    def of(self, formula: Formula, direct: bool = False) -> list[Helper]:
        nearest = partial(self.contents.nearest, formula=formula)
        return helpers_in(formula, self.contents.notation, nearest, direct)

    def notation(
        self, formula: Formula, corrected: bool = True
    ) -> tuple[Notation, dict[Helper, Unreadable]]:
        """The notation as this formula sees it, and the helpers in it that cannot be read."""
        base, definitions, faults = self.contents.notation, {}, {}
        for helper in self.of(formula):
            try:
                right = self.corrections.get(helper) if corrected else None
                definitions[helper.pattern.key] = right or helper.definition(base)
            except Unreadable as fault:
                faults[helper] = fault
                definitions[helper.pattern.key] = helper.placeholder(tree.Symbol("N"), base)
        return base.defining(definitions), faults

    def open_coefficients(self, formula: Formula, notation: Notation) -> list[Helper]:
        """The helpers that this formula may determine: free of β, and with no verdict yet."""

        def is_coefficient(key: str) -> bool:
            found = usage(notation, notation.definitions[key].body)
            built_in = key in CONVENTIONS or key in standard().definitions
            return not (built_in or found.quantities or BETA in found.free)

        direct = self.of(formula, direct=True)
        return [h for h in direct if h not in self.settled and is_coefficient(h.pattern.key)]

    def wrong(self, formula: Formula) -> list[Helper]:
        return [h for h in self.of(formula) if h in self.corrections and h.formula is not formula]
