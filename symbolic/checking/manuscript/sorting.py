"""Sorting a manuscript's equations into claims, definitions, and the rest."""

from __future__ import annotations

from bisect import bisect
from collections import defaultdict
from dataclasses import replace

from symbolic.checking.latex import tree
from symbolic.checking.latex.cleaning import EQUALITIES, RELATIONS
from symbolic.checking.latex.document import Document
from symbolic.checking.latex.items import DIGITS
from symbolic.checking.latex.notation import INDEX_LETTERS, pattern_of
from symbolic.checking.latex.reader import BETA, Reader, signs_resolved
from symbolic.checking.latex.splitting import Formula, split
from symbolic.checking.latex.standard import standard
from symbolic.checking.latex.tokens import Tokens, Unreadable
from symbolic.checking.proof.coefficients import Helper

_RESERVED = {*"Nijabcde", BETA}
_HARMONIC_KEY = "H_{#}"
CONVENTIONS = ("u", "v", _HARMONIC_KEY)  # Built in, but an author may define them otherwise.


class Contents:
    """`passed` has the reason for each equation that is neither a claim nor a definition."""

    def __init__(self, document: Document) -> None:
        self.position = {id(formula): k for k, formula in enumerate(document.formulas)}
        self.claims: list[Formula] = []
        self.passed: list[tuple[Formula, str]] = []
        self.helpers: dict[str, list[Helper]] = defaultdict(list)
        self.others: list[Formula] = []  # These may turn out to relate coefficients to each other.
        for formula in document.formulas:
            self._sort(formula)
        self.notation = standard().knowing(
            *(helper.pattern for same in self.helpers.values() for helper in same)
        )

    def _sort(self, formula: Formula) -> None:
        members, relations = split(formula.tokens, RELATIONS)
        if not relations:  # An open bracket on the left hides the relation.
            cut = next(
                (k for k, token in enumerate(formula.tokens) if token.text in EQUALITIES), None
            )
            if cut is not None and _count(formula.tokens, "([") != _count(formula.tokens, ")]"):
                self.passed.append((formula, "its brackets do not match"))
            elif formula.fault:
                self.passed.append((formula, formula.fault.cause))
            return
        if relations[0].text not in EQUALITIES:
            self.passed.append((formula, "not an equation"))
        elif members[0] and names_quantity(members[0]):
            self.claims.append(formula)
        elif (helper := Helper.of(formula)) is None:
            self.others.append(formula)
        elif helper.pattern.base in _RESERVED and not helper.pattern.below:
            self.passed.append((formula, "it gives a variable a value"))
        elif not _is_definition(members):
            self.passed.append((formula, "the left side is no known quantity"))
        else:
            self.helpers[helper.pattern.key].append(helper)

    def nearest(self, key: str, formula: Formula) -> Helper | None:
        """The definition nearest to a formula, before or after it."""
        same = self.helpers.get(key)
        if not same:
            return None
        here = self.position[id(formula)]
        cut = bisect(same, here, key=lambda helper: self.position[id(helper.formula)])

        def distance(helper: Helper) -> int:
            return abs(self.position[id(helper.formula)] - here)

        return min(same[max(cut - 1, 0) : cut + 1], key=distance)


def _count(tokens: Tokens, texts: str) -> int:
    return sum(token.text in tuple(texts) for token in tokens)


def _is_definition(members: list[Tokens]) -> bool:
    """x = 0.1 sets up an example, x = y = 1 is a remark, and x = 0, N is a list."""
    right = members[1]
    is_number = all(token.text in (*DIGITS, *".-/{}", r"\frac") for token in right)
    is_remark = len(members) > 2 and pattern_of(right) is not None
    return not (is_number or is_remark or split(right, (",",))[1])


def names_quantity(tokens: Tokens) -> bool:
    """Whether a left side holds a known quantity, at indices that can be states or counts."""
    try:
        node = Reader(standard()).expression(signs_resolved(tokens)[0], tokens[0])
    except Unreadable:
        return False
    for part in node.walk():
        definition = standard().definitions.get(part.key) if isinstance(part, tree.Symbol) else None
        if definition and not definition.follows and part.key != _HARMONIC_KEY:  # type: ignore[attr-defined]
            letters = {s.key for a in part.children for s in a.walk() if isinstance(s, tree.Symbol)}
            if letters <= {*INDEX_LETTERS, "N"}:
                return True
    return False


def equations_only(formula: Formula, keep: list[bool] | None = None) -> Formula:
    """The chain up to its first inequality, with only the members to `keep`."""
    members, relations = split(formula.tokens, RELATIONS)
    tokens, pending = members[0], None
    for k, relation in enumerate(relations):
        if relation.text not in EQUALITIES:
            break
        pending = pending if pending and pending.text != "=" else relation
        if keep is None or keep[k]:
            tokens, pending = (*tokens, pending, *members[k + 1]), None
    return formula if len(tokens) == len(formula.tokens) else replace(formula, tokens=tokens)
