"""The ways in which a formula of a manuscript may be meant, when only the prose says so."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from symbolic.checking.latex import tree
from symbolic.checking.latex.reader import BETA, Statement
from symbolic.checking.latex.splitting import Formula
from symbolic.checking.options import conditions
from symbolic.checking.proof.examination import Examination, Reading
from symbolic.checking.proof.problem import Setting
from symbolic.checking.proof.usage import degrees, usage

_REGIONS = ("", "i<=j", "i>=j", "i!=j", "i<j", "i>j")
_STRONG = re.compile(r"strong[- ]selection|\\beta\\(to|rightarrow)\\infty", re.IGNORECASE)
_NEUTRAL = re.compile(r"neutral|\\beta(=|\\to)0", re.IGNORECASE)
_FAVOURED = re.compile(r"\$([AB])\$\s+(?:is )?(?:always )?(?:favou?red|dominat|advantageous)")
_REGION = re.compile(r"\$i(<|>|\\leq?|\\geq?)j\$")


@dataclass(frozen=True)
class Guess:
    order: int | None = None
    strong: str = ""  # "A" or "B"
    where: str = ""
    wraps: bool = False  # Whether the limit is only implied.
    likelihood: int = 0

    def examination(self, formula: Formula, setting: Setting) -> Examination:
        favours = {"A": 1, "B": -1, "": 0}[self.strong]
        setting = replace(
            setting, conditions=conditions(self.where, setting.notation), favours=favours
        )
        return Examination(formula, setting, Reading(self.order, self.wraps))


def prose_region(formula: Formula) -> str:
    """ "<" or ">", as the text before the formula has it last."""
    found = _REGION.findall(formula.context[-200:])
    return "" if not found else "<" if found[-1] in ("<", r"\le", r"\leq") else ">"


def guesses(formula: Formula, statement: Statement, setting: Setting) -> list[Guess]:
    """From the strongest claim to the weakest; `likelihood` ranks them if none holds."""
    notation = setting.notation
    whole = usage(notation, *statement.members)
    right = usage(notation, *statement.members[1:])
    has_region = tree.Cases in whole.kinds or {"i", "j"} <= {
        token.text for token in formula.condition
    }
    regions: tuple[str, ...] = (
        _REGIONS if {"i", "j"} <= whole.free.keys() and not has_region else _REGIONS[:1]
    )
    if "t" in whole.free:
        regions = (*regions, *(f"{where}, t>0".strip(", ") for where in regions))
    hint = prose_region(formula)
    found = []
    for regime in _regimes(formula, statement, setting):
        # In a limit, many a wrong relation between quantities becomes 0 = 0 on one side of i = j.
        only_whole = right.quantities and (regime.wraps or regime.order == 0)
        for where in regions[:1] if only_whole else regions:
            bonus = (
                2
                if hint and where == f"i{hint}j"
                else 1
                if where in ("i<j", "i>j") and not right.quantities
                else 0
            )
            found.append(replace(regime, where=where, likelihood=regime.likelihood + bonus))
    return found


def _regimes(formula: Formula, statement: Statement, setting: Setting) -> Iterator[Guess]:
    notation = setting.notation
    limits = [
        node
        for member in statement.members
        for node in member.walk()
        if isinstance(node, tree.Limit)
    ]
    right = usage(notation, *statement.members[1:])
    favoured = (_FAVOURED.findall(formula.context) or ["A"])[-1]
    if any(limit.strong for limit in limits):
        yield from (Guess(strong=side, likelihood=4 * (side == favoured)) for side in "AB")
        return
    if not usage(notation, *statement.members).quantities:
        yield Guess()
        return
    approximate = r"\approx" in statement.relations or tree.Remainder in right.kinds
    if limits or BETA in right.free:
        yield Guess()
        highs = [degrees(notation, member)[1] for member in statement.members[1:]]
        if not (limits or approximate) and None not in highs and any(highs):
            yield Guess(order=max(high or 0 for high in highs), likelihood=4)
        return
    strong, neutral = (
        max((m.end() for m in p.finditer(formula.context)), default=0) for p in (_STRONG, _NEUTRAL)
    )
    if not approximate or right.quantities:
        yield Guess(likelihood=20 * bool(right.quantities))
    yield Guess(order=0, likelihood=8)
    for side in "AB":
        yield Guess(
            strong=side, wraps=True, likelihood=(12 + 4 * (side == favoured)) * (strong > neutral)
        )
