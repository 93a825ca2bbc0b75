"""One printed formula, from its tokens to a finding."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from flint import fmpq

from symbolic.base import limits
from symbolic.base.errors import InputError, LimitError, NoClosedForm, Undefined
from symbolic.checking.latex import tree
from symbolic.checking.latex.cleaning import COMPARISONS, EQUALITIES, RELATIONS
from symbolic.checking.latex.items import Unbalanced
from symbolic.checking.latex.reader import BETA, Reader, Statement, signs_resolved
from symbolic.checking.latex.splitting import Formula, split
from symbolic.checking.latex.tokens import Tokens, Unreadable, spell
from symbolic.checking.latex.tree import Node
from symbolic.checking.proof import inequalities
from symbolic.checking.proof.equations import Scan, decide, left_at, left_side
from symbolic.checking.proof.evaluator import NoCase
from symbolic.checking.proof.finding import Display, Finding, Verdict
from symbolic.checking.proof.probe import Probe
from symbolic.checking.proof.problem import Link, Problem, Setting
from symbolic.checking.proof.repair import Search
from symbolic.checking.proof.usage import NotInBeta, canonical, degrees, known_order, usage
from symbolic.models.catalogue import MODELS

_PROBED_POINTS = 14
_ERRORS = (Unreadable, InputError, ZeroDivisionError, NoCase, RecursionError)


@dataclass(frozen=True)
class Reading:
    """How a formula is meant, beyond what its signs say."""

    order: int | None = None  # Compare through this power of β.
    strong: bool = False  # Compare as β → ∞.
    left: Node | None = None  # What the formula is a value of, if it has no left side.
    equivalent_to: Statement | None = None  # The formula is the condition for this.


class Examination:
    def __init__(self, formula: Formula, setting: Setting, reading: Reading) -> None:
        self.formula, self.reading, self._setting = formula, reading, setting
        self.reader = Reader(setting.notation)

    @cached_property
    def setting(self) -> Setting:
        """With the condition that the formula itself states."""
        stated = self.reader.conditions(self.formula.condition) if self.formula.condition else ()
        return replace(self._setting, conditions=(*self._setting.conditions, *stated))

    def links(self, tokens: Tokens) -> list[Link]:
        return [
            link
            for row in signs_resolved(tokens)
            for link in self._links(self.reader.statement(row))
        ]

    def _links(self, statement: Statement) -> list[Link]:
        members, relations = list(statement.members), list(statement.relations)
        if self.reading.left is not None:
            members, relations = [self.reading.left, *members], ["=", *relations]
        if not relations:
            raise Unreadable("the formula has no = or ≈", self.formula.start)
        if self.reading.strong:
            relations = ["=" if relation == r"\to" else relation for relation in relations]
            members = [tree.Limit(tree.Symbol(self._beta), True, member) for member in members]
        if set(relations) <= set(EQUALITIES):
            return [
                Link(
                    members[0],
                    member,
                    self._order(members[0], member, r"\approx" in relations[: k + 1]),
                )
                for k, member in enumerate(members[1:])
            ]
        if not set(relations) <= {"<", ">", r"\le", r"\ge"}:
            raise NoClosedForm("only a chain of = and ≈, or one of inequalities, can be checked")
        order = None if self.reading.equivalent_to else self.reading.order
        return _comparisons(Statement(tuple(members), tuple(relations)), order)

    @property
    def _beta(self) -> str:
        notation = self._setting.notation
        return next((key for key in notation.definitions if canonical(notation, key) == BETA), BETA)

    def _order(self, left: Node, right: Node, approximate: bool) -> int | None:
        order, notation = self.reading.order, self._setting.notation
        if order is None and (approximate or self._has_remainder):
            kinds = usage(notation, left, right).kinds
            try:
                stated = [
                    k for side in (left, right) if (k := known_order(notation, side)) is not None
                ]
            except NotInBeta:
                raise NoClosedForm("its remainder is no power of β") from None
            if stated:
                order = min(stated)
            elif (approximate or tree.Remainder in kinds) and not self.reading.strong:
                order = degrees(notation, right)[1]
                if order is None:
                    order = 1
                    self.reader.readings["≈ is read as equal to first order in β"] = None
        if order is not None:
            limits.at_most(order, limits.ORDER_WITH_SYMBOLIC_INDICES, "the order of the formula")
        return order if order is None else max(order, 0)

    @cached_property
    def _has_remainder(self) -> bool:
        return any(token.text in ("O", "o", r"\dots") for token in self.formula.tokens)

    @cached_property
    def _meant(self) -> list[Link]:
        statement = self.reading.equivalent_to
        return _comparisons(statement, self.reading.order) if statement else []

    def problem(self, tokens: Tokens) -> Problem:
        if self.formula.fault:
            raise self.formula.fault
        return Problem([*self.links(tokens), *self._meant], self.setting)

    def _decide(self, problem: Problem) -> Finding:
        if self._meant:
            return inequalities.equivalent(problem, problem.links[: -len(self._meant)], self._meant)
        if problem.links[0].relation != "==":
            return inequalities.implies(problem, [], problem.links)
        return decide(problem)

    @cached_property
    def verdict(self) -> Finding:
        """The verdict alone. Raises `Unreadable`, and `InputError` for a domain with no point."""
        try:
            problem = self.problem(self.formula.tokens)
            finding = self._decide(problem)
        except (NoClosedForm, LimitError, Undefined) as error:
            return self.placed(Finding(Verdict.UNDECIDED, reason=str(error).rstrip(".")))
        except RecursionError:
            raise Unreadable(
                "the formula and its helpers are nested too deeply", self.formula.start
            ) from None
        printed = self.reader.statement(signs_resolved(self.formula.tokens)[0])
        orders = [link.order for link in problem.links if link.order is not None]
        display = Display(printed, left=problem.links[0].left, order=min(orders, default=None))
        return self.placed(replace(finding, _display=display))

    @property
    def holds(self) -> bool:
        try:
            return self.verdict.verdict.holds
        except Unreadable:
            return False

    def placed(self, finding: Finding) -> Finding:
        start = self.formula.start
        return replace(
            finding,
            formula=self.formula.text,
            model=self._setting.model.name,
            file=start.file or None,
            line=start.line if start.file else None,
            notes=(*finding.notes, *self.reader.readings),
        )

    @cached_property
    def finding(self) -> Finding:
        """The verdict, and for a wrong formula what is right and what to fix."""
        try:
            finding = self.verdict
        except Unbalanced as fault:
            return self._unbalanced(fault)
        except Unreadable as fault:
            return self.unreadable(fault)
        if finding.verdict is not Verdict.REFUTED:
            return finding
        finding = self._explained(finding)
        tokens, search = self.formula.tokens, self._search(self.formula.tokens)
        # Any edit that weakens a bound makes it true, so only allowing equality is offered.
        is_bound = self.links(tokens)[0].relation != "==" and not self._meant
        edit = search.allowing_equality(tokens) if is_bound else search.one_edit(tokens)
        return self._repaired(finding, edit.tokens, edit.description) if edit else finding

    def derived(self) -> Finding:
        """`finding`, and for a series that holds also the left side as Sojourn derives it."""
        finding = self.finding
        if not (finding.verdict.holds and finding._display.order):
            return finding
        problem = self.problem(self.formula.tokens)
        link = problem.links[-1]
        return (
            replace(finding, derived=left_side(problem, link))
            if link.relation == "==" and link.order
            else finding
        )

    def unreadable(self, fault: Unreadable) -> Finding:
        at = fault.at if fault.at.text else self.formula.start
        place = f"line {at.line}, column {at.column}"
        finding = self.placed(Finding(Verdict.UNREADABLE, reason=f"{place}: {fault.cause}"))
        return replace(finding, column=at.column, line=finding.line or at.line)

    def _explained(self, finding: Finding) -> Finding:
        """Add the correct formula, and the lowest order at which the printed one fails."""
        problem = self.problem(self.formula.tokens)
        if problem.links[-1].relation != "==":
            return replace(finding, correct=inequalities.condition(problem, problem.links[-1]))
        scan = Scan(problem)
        assert finding.counterexample is not None
        point = {name: int(str(value)) for name, value in finding.counterexample.point.items()}
        scan.visit(point)
        link = scan.failure.link if scan.failure else problem.links[0]
        correct = left_side(problem, link)
        if correct is None:
            note = (
                "there is no closed form for the whole domain, so the correct value is that at the"
                " counterexample"
            )
            finding = replace(finding, notes=(*finding.notes, note))
            correct = left_at(problem, link, point)
        finding = replace(
            finding, correct=correct, _display=replace(finding._display, left=link.left)
        )
        if not (problem.usage.quantities or BETA in problem.usage.free):
            return finding
        order = (
            finding.order
            if link.order is not None
            else min(degrees(problem.context.notation, link.right)[1] or 0, 6) + 2
        )
        while order and tree.Limit not in problem.usage.kinds:
            lower = decide(Problem([replace(link, order=order - 1)], self.setting))
            if lower.verdict is not Verdict.REFUTED or lower.order is None:
                break
            finding, order = replace(finding, order=lower.order, term=lower.term), lower.order
        return finding

    def _repaired(self, finding: Finding, tokens: Tokens, description: str) -> Finding:
        statement = self.reader.statement(signs_resolved(tokens)[0])
        display = replace(finding._display, repaired=statement)
        return replace(finding, repair=spell(tokens), edit=description, _display=display)

    def _unbalanced(self, fault: Unbalanced) -> Finding:
        """Unreadable; but refuted if no balancing makes it right and one more edit does."""
        finding = self.unreadable(fault)
        found = self._search(None).unbalanced(self.formula.tokens)
        if found is None:
            return finding
        closing, edit = found
        if edit is None:
            return self._repaired(finding, closing.tokens, closing.description)
        closed = Examination(
            replace(self.formula, tokens=closing.tokens), self._setting, self.reading
        )
        if closed.verdict.verdict is not Verdict.REFUTED:
            return finding
        reason = f"{finding.reason}; after '{closing.description}' it is still wrong"
        refuted = replace(
            closed._explained(closed.verdict),
            reason=reason,
            formula=finding.formula,
            column=finding.column,
        )
        return self._repaired(
            refuted, edit.tokens, f"{closing.description}, and {edit.description}"
        )

    def _search(self, original: Tokens | None) -> Search:
        probes: list[tuple[Probe, dict[str, int]]] = []

        def gap(tokens: Tokens) -> fmpq | None:
            """The difference at a late point, where few terms vanish by accident."""
            try:
                links = self.links(tokens)
                if links[0].relation != "==":
                    return fmpq(0)
                if not probes:
                    probes.extend(self._probes(self.problem(original or tokens)))
                gaps = (probe.gap(links, point) for probe, point in probes)
                return next((value for value in gaps if value), fmpq(0))
            except _ERRORS:
                return None

        def proves(tokens: Tokens) -> bool:
            try:
                problem = self.problem(tokens)
                same = original is None or problem.regions == self.problem(original).regions
                return same and self._decide(problem).verdict is Verdict.PROVED
            except _ERRORS:
                return False

        tokens, notation = self.formula.tokens, self._setting.notation
        parts = split(tokens, RELATIONS)[0]
        keeps_left = len(parts) > 1 and not self._meant
        letters = frozenset(
            t.text for t in tokens if canonical(notation, t.text) in ("N", "i", "j", "k")
        )
        return Search(len(parts[0]) + 1 if keeps_left else 0, letters, gap, proves)

    def _probes(self, problem: Problem) -> list[tuple[Probe, dict[str, int]]]:
        scan = Scan(problem)
        points = list(
            islice(
                problem.points(), 2 * _PROBED_POINTS if len(problem.names) > 2 else _PROBED_POINTS
            )
        )
        failing: list[dict[str, int]] = []
        for point in [p for p in points if p["N"] <= points[0]["N"] + 3]:
            scan.failure = None
            scan.visit(point)
            failing += [point] if scan.failure else []
        inner = [p for p in failing if all(1 < p[s] < p["N"] - 1 for s in "ij" if s in p)]
        chosen = [*(inner or failing or points)[-1:], *failing[:1]]
        return [(Probe(problem.context), point) for point in chosen]


def other_models(examination: Examination) -> list[str]:
    """The other built-in models for which the formula holds, with the same game and values."""
    names, model = [], examination._setting.model
    for other in MODELS.values():
        if other.name != model.name:
            setting = replace(examination._setting, model=other.substitute(dict(model.values)))
            with suppress(InputError):
                names += (
                    [other.name]
                    if Examination(examination.formula, setting, examination.reading).holds
                    else []
                )
    return names


def with_other_models(examination: Examination) -> Finding:
    """The finding, and if it is refuted, whether the formula belongs to another model."""
    finding = examination.finding
    if finding.verdict is Verdict.REFUTED and (names := other_models(examination)):
        note = f"it holds for the model {' and '.join(names)}; the model assumed is {finding.model}"
        return replace(finding, notes=(*finding.notes, note))
    return finding


def _comparisons(statement: Statement, order: int | None) -> list[Link]:
    members: Sequence[Node] = statement.members
    pairs = zip(members, statement.relations, members[1:], strict=False)
    return [
        Link(left, right, order, COMPARISONS.get(relation, relation))
        for left, relation, right in pairs
    ]
