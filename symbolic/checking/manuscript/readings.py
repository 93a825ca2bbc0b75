"""The ways in which a formula of a manuscript may be meant, when only the prose says so."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from symbolic.checking.latex import tree
from symbolic.checking.latex.conditions import Regime, split_regime
from symbolic.checking.latex.reader import Reader, Statement, signs_resolved
from symbolic.checking.latex.splitting import Formula
from symbolic.checking.latex.vocabulary import BETA
from symbolic.checking.options import conditions, direction
from symbolic.checking.proof.examination import Examination, Reading
from symbolic.checking.proof.orders import degrees
from symbolic.checking.proof.problem import Setting
from symbolic.checking.proof.usage import usage

_SIDES = ("", "i<=j", "i>=j", "i!=j", "i<j", "i>j")
_PROSE = {
    Regime.STRONG: re.compile(r"strong[- ]selection|\\beta\\(to|rightarrow)\\infty", re.IGNORECASE),
    Regime.NEUTRAL: re.compile(r"neutral|\\beta(=|\\to)0", re.IGNORECASE),
}
_FAVOURED = re.compile(r"\$([AB])\$\s+(?:is )?(?:always )?(?:favou?red|dominat|advantageous)")
_SIDE = re.compile(r"\$i(<|>|\\leq?|\\geq?)j\$")


@dataclass(frozen=True)
class Guess:
    order: int | None = None
    strong: str | None = None  # The favoured type.
    where: str = ""
    implied: bool = False  # Whether the formula itself does not name the limit.
    likelihood: int = 0  # Ranks the guesses if none holds,
    side_likelihood: int = 0  # and this those that differ in `where` alone.

    def examination(self, formula: Formula, setting: Setting) -> Examination:
        where = conditions(self.where, setting.notation)
        setting = replace(setting, conditions=where, favours=direction(self.strong))
        return Examination(
            formula, setting, Reading(self.order, self.implied and bool(self.strong))
        )


AS_WRITTEN = Guess()


def _prose_side(formula: Formula) -> str:
    """The sign between i and j, as the text before the formula has it last."""
    found = _SIDE.findall(formula.context[-200:])
    return "" if not found else "<" if found[-1] in ("<", r"\le", r"\leq") else ">"


def _prose_regime(formula: Formula) -> Regime | None:
    ends = {
        m.end(): regime for regime, words in _PROSE.items() for m in words.finditer(formula.context)
    }
    return ends[max(ends)] if ends else None


def guesses(formula: Formula, setting: Setting) -> list[Guess]:
    """From the strongest claim to the weakest."""
    statement = Reader(setting.notation).statement(signs_resolved(formula.tokens)[0])
    whole = usage(setting.notation, *statement.members)
    relates = bool(usage(setting.notation, *statement.members[1:]).quantities)
    has_side = tree.Cases in whole.kinds or {"i", "j"} <= {t.text for t in formula.condition}
    sides: tuple[str, ...] = _SIDES if {"i", "j"} <= whole.free.keys() and not has_side else ("",)
    if "t" in whole.free:
        sides = (*sides, *(f"{side}, t>0".strip(", ") for side in sides))
    hints = {"i<j": int(not relates), "i>j": int(not relates), f"i{_prose_side(formula)}j": 2}
    return [
        replace(regime, where=side, side_likelihood=hints.get(side, 0))
        for regime in _regimes(formula, statement, setting)
        # In a limit, many a wrong relation between quantities becomes 0 = 0 on one side of i = j.
        for side in (sides[:1] if relates and regime.implied else sides)
    ]


def _regimes(formula: Formula, statement: Statement, setting: Setting) -> Iterator[Guess]:
    notation, members = setting.notation, statement.members
    stated, _ = split_regime(formula.condition, notation.beta)
    limits = [node for member in members for node in member.walk() if isinstance(node, tree.Limit)]
    favoured = (_FAVOURED.findall(formula.context) or ["A"])[-1]
    if stated is Regime.STRONG or any(limit.strong for limit in limits):
        yield from (Guess(strong=side, likelihood=int(side == favoured)) for side in "AB")
        return
    right = usage(notation, *members[1:])
    approximate = r"\approx" in statement.relations or tree.Remainder in right.kinds
    if stated or limits or not usage(notation, *members).quantities:
        yield Guess()
        return
    if BETA in right.free:
        yield Guess()
        highs = [degrees(notation, member)[1] for member in members[1:]]
        if not approximate and None not in highs and any(highs):
            yield Guess(order=max(high or 0 for high in highs), likelihood=1)
        return
    if not approximate or right.quantities:
        yield Guess(likelihood=5 if right.quantities else 0)
    # A general identity with T^+ and T^- mixed up still holds at β = 0. So a limit is assumed
    # only for a formula that is plain enough to be meant so, or where the text speaks of it.
    prose = _prose_regime(formula)
    is_plain = right.occurrences <= 1 and not (right.quantities and tree.Repeat in right.kinds)
    if is_plain or prose is Regime.NEUTRAL:
        yield Guess(order=0, implied=True, likelihood=2)
    for side in "AB" if is_plain or prose is Regime.STRONG else "":
        likelihood = 3 + (side == favoured) if prose is Regime.STRONG else 0
        yield Guess(strong=side, implied=True, likelihood=likelihood)


def remarks(formula: Formula, guess: Guess) -> list[str]:
    """On a formula that holds in less than the widest sense."""
    notes = []
    if guess.implied:
        regime = Regime.STRONG if guess.strong else Regime.NEUTRAL
        notes.append(f"holds {'as β → ∞' if guess.strong else 'at β = 0'}, not at every β")
        if _prose_regime(formula) not in (None, regime):
            notes.append("but the text before it speaks of the other limit")
    elif guess.order:
        notes.append(f"printed with =, but holds through β^{guess.order} only")
    if guess.where:
        notes.append(f"holds for {guess.where} only")
        side = _prose_side(formula)
        if side and "j" in guess.where and not {side, "!"} & set(guess.where):
            notes.append(f"but the text before it speaks of i{side}j")
    return notes
