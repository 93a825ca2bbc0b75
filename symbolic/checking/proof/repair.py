"""The search for the smallest edit that makes a formula true. Only a proved one is offered."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import chain, islice

from flint import fmpq

from symbolic.checking.latex.tokens import Tokens
from symbolic.checking.proof.edits import Edit, Editor, Gap

_MOST_EDITS = 1500
_MOST_PROOFS = 12
_LONGEST_FORMULA = 1000
_CLOSINGS_TRIED = 3


class Search:
    """`gap` is a cheap test: None if the tokens mean nothing, and 0 if they may be right."""

    def __init__(
        self, start: int, index_letters: frozenset[str], gap: Gap, proves: Callable[[Tokens], bool]
    ) -> None:
        self.start, self.index_letters, self._gap, self.proves = start, index_letters, gap, proves
        self._gaps: dict[tuple[str, ...], fmpq | None] = {}
        self._proofs = 0

    def gap(self, tokens: Tokens) -> fmpq | None:
        key = tuple(token.text for token in tokens)
        if key not in self._gaps:
            self._gaps[key] = self._gap(tokens) if len(self._gaps) < _MOST_EDITS else None
        return self._gaps[key]

    def _first(self, edits: Iterator[Edit]) -> Edit | None:
        for edit in islice(edits, 4 * _MOST_EDITS):
            if self.gap(edit.tokens) == 0 and self._proofs < _MOST_PROOFS:
                self._proofs += 1
                if self.proves(edit.tokens):
                    return edit
        return None

    def one_edit(self, tokens: Tokens, brackets: bool = True) -> Edit | None:
        if len(tokens) > _LONGEST_FORMULA:
            return None
        editor = Editor(tokens, self.start, self.index_letters)
        more = (
            chain(editor.scalings(), editor.brackets(), editor.factors(self.gap))
            if brackets
            else ()
        )
        return self._first(chain(editor.signs(), editor.numbers(self.gap), editor.indices(), more))

    def allowing_equality(self, tokens: Tokens) -> Edit | None:
        weaker = {"<": r"\le", ">": r"\ge"}
        edited = tuple(token._replace(text=weaker.get(token.text, token.text)) for token in tokens)
        return self._first(iter([Edit(edited, "allow equality")]))

    def unbalanced(self, tokens: Tokens) -> tuple[Edit, Edit | None] | None:
        """How to balance the brackets, and the one more edit that the formula needs, if any."""
        if len(tokens) > _LONGEST_FORMULA:
            return None
        edits = Editor(tokens, self.start, self.index_letters).balance()
        readable = [
            edit for edit in islice(edits, _MOST_EDITS // 3) if self.gap(edit.tokens) is not None
        ]
        if found := self._first(iter(readable)):
            return found, None
        for closing in readable[:_CLOSINGS_TRIED]:
            if found := self.one_edit(closing.tokens, brackets=False):
                return closing, found
        return None
