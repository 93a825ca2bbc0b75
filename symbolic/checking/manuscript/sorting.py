"""Sorting a manuscript's equations into claims, definitions, and the rest."""

from __future__ import annotations

import re
from bisect import bisect
from collections import Counter, defaultdict
from dataclasses import replace

from symbolic.checking.latex import tree
from symbolic.checking.latex.document import Document
from symbolic.checking.latex.items import DIGITS
from symbolic.checking.latex.notation import INDEX_LETTERS, Pattern, pattern_of
from symbolic.checking.latex.reader import Reader, signs_resolved
from symbolic.checking.latex.splitting import Formula, split
from symbolic.checking.latex.standard import standard
from symbolic.checking.latex.tokens import Tokens, Unreadable
from symbolic.checking.latex.vocabulary import BETA, EQUALITIES, RELATIONS
from symbolic.checking.proof.coefficients import Helper

_RESERVED = {*"Nijabcde", BETA}
_HARMONIC_KEY = "H_{#}"
CONVENTIONS = ("u", "v", _HARMONIC_KEY)  # Built in, but an author may define them otherwise.
NO_QUANTITY = "the left side is no known quantity"


class Contents:
    """`passed` has the reason for each equation that is neither a claim nor a definition."""

    def __init__(self, document: Document) -> None:
        self.claims: list[Formula] = []
        self.passed: list[tuple[Formula, str]] = []
        self.helpers: dict[str, list[Helper]] = defaultdict(list)
        self.others: list[Formula] = []  # These may turn out to relate coefficients to each other.
        for formula in document.formulas:
            self._sort(formula)
        helpers = [helper for same in self.helpers.values() for helper in same]
        self.notation = standard().knowing(*(helper.pattern for helper in helpers))
        wishes = [(f, _plain_name(f)) for f in self.claims]
        wishes += [(helper.formula, _symbol_name(helper.pattern)) for helper in helpers]
        self._names, seen = {}, Counter[str]()
        for formula, name in [*wishes, *((f, _plain_name(f)) for f in self.others)]:
            seen[name] += 1
            self._names[formula.position] = name if seen[name] == 1 else f"{name}.{seen[name]}"

    def name(self, formula: Formula) -> str:
        r"""Its id: D1hat for \hat D_1, else its label, else its line."""
        return self._names[formula.position]

    def _sort(self, formula: Formula) -> None:
        members, relations = split(formula.tokens, RELATIONS)
        if not relations:
            if formula.fault or _has_hidden_equality(formula.tokens):
                cause = formula.fault.cause if formula.fault else "its = stands inside a bracket"
                self.passed.append((formula, cause))
        elif relations[0].text not in EQUALITIES:
            self.passed.append((formula, "not an equation"))
        elif _names_quantity(members[0]):
            self.claims.append(formula)
        elif (helper := Helper.of(formula)) is None:
            self.others.append(formula)
        elif (
            len(members) > 2
            and relations[1].text in EQUALITIES
            and pattern_of(members[1])
            and _names_quantity(members[1])
        ):
            # τ ≡ t_1^N = … gives a quantity a second name on its way.
            self.claims.append(replace(formula, tokens=formula.tokens[len(members[0]) + 1 :]))
        elif helper.pattern.base in _RESERVED and not helper.pattern.below:
            self.passed.append((formula, "it gives a variable a value"))
        elif _is_definition(helper.pattern, members):
            self.helpers[helper.pattern.key].append(helper)
        else:
            self.passed.append((formula, NO_QUANTITY))

    def nearest(self, key: str, formula: Formula) -> Helper | None:
        """The definition nearest to a formula, before or after it."""
        same, here = self.helpers.get(key, []), formula.position
        cut = bisect(same, here, key=lambda helper: helper.formula.position)
        around = same[max(cut - 1, 0) : cut + 1]
        return min(around, key=lambda helper: abs(helper.formula.position - here), default=None)


def _plain_name(formula: Formula) -> str:
    return formula.labels[0].removeprefix("eq:") if formula.labels else f"line{formula.start.line}"


def _symbol_name(pattern: Pattern) -> str:
    accent, _, letter = pattern.base.rpartition("{")
    return re.sub(r"\W|mathrm", "", letter + "".join(pattern.below) + pattern.above + accent)


def _has_hidden_equality(tokens: Tokens) -> bool:
    """The = in the limit of a sum, as in _{k=1}, does not count."""
    texts = ["", "", "", *(token.text for token in tokens)]
    return any(
        text in EQUALITIES and texts[k - 3 : k - 1] != ["_", "{"] for k, text in enumerate(texts)
    )


def is_number(tokens: Tokens) -> bool:
    return all(token.text in (*DIGITS, *".-/{}", r"\frac") for token in tokens)


def _is_definition(pattern: Pattern, members: list[Tokens]) -> bool:
    """w = 0.1 sets up an example, x = y = 1 is a remark, and x = 0, N is a list."""
    right = members[1]
    is_constant = pattern.base[0].isupper() or "{" in pattern.base
    is_example = is_number(right) and not (is_constant and all(t.text != "." for t in right))
    is_remark = len(members) > 2 and pattern_of(right) is not None
    return not (is_example or is_remark or split(right, (",",))[1])


def _names_quantity(tokens: Tokens) -> bool:
    """Whether a left side holds a known quantity, at indices that can be states or counts."""
    if not tokens:
        return False
    try:
        node = Reader(standard()).expression(signs_resolved(tokens)[0], tokens[0])
    except Unreadable:
        return False
    for part in node.walk():
        if isinstance(part, tree.Symbol) and part.key != _HARMONIC_KEY:
            definition = standard().definitions.get(part.key)
            letters = {
                s.key for a in part.arguments for s in a.walk() if isinstance(s, tree.Symbol)
            }
            if definition and not definition.follows and letters <= {*INDEX_LETTERS, "N"}:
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
