"""Checking the claims of a claims file."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

import sympy

from symbolic.base.errors import InputError
from symbolic.base.progress import track
from symbolic.checking.claims.format import LOCATORS, MODEL_KEYS, Claims
from symbolic.checking.claims.locating import Locator, NotFound
from symbolic.checking.claims.notation import authors_notation, index_letters
from symbolic.checking.claims.roots import are_roots
from symbolic.checking.latex import tree
from symbolic.checking.latex.document import read_document, read_formula
from symbolic.checking.latex.macros import Expander
from symbolic.checking.latex.notation import Definition
from symbolic.checking.latex.reader import Reader, Statement
from symbolic.checking.latex.splitting import Formula, split
from symbolic.checking.latex.tokens import Token, Unreadable
from symbolic.checking.latex.vocabulary import RELATIONS
from symbolic.checking.options import ModelOptions, build_model, conditions, direction
from symbolic.checking.proof.coefficients import Helper, Solution, dependent, helpers_in, solve
from symbolic.checking.proof.diagnosis import diagnose, with_derivation
from symbolic.checking.proof.examination import Examination, Reading
from symbolic.checking.proof.finding import Display, Finding, Verdict, Verification
from symbolic.checking.proof.problem import Problem, Setting
from symbolic.checking.single import quantity_node
from symbolic.models.model import Model
from symbolic.solvers.quantities import named
from symbolic.solvers.query import Query

Claim = Mapping[str, Any]


def check_claims(
    claims: Claims, source: Path | None, only_source: bool, overrides: ModelOptions
) -> Verification:
    """With `only_source`, no formula is taken from the claims file unless it is `in_words`."""
    try:
        return _Checker(claims, source, only_source, overrides).run()
    except InputError as error:
        raise type(error)(f"{claims.name}: {error}") from None


def derive_coefficient(
    claims: Claims, name: str, overrides: ModelOptions
) -> tuple[tree.Node, sympy.Expr, Problem]:
    """The symbol, the derived formula and the domain of one `defined_by` claim."""
    defining = [claim for claim in claims.claims if "defined_by" in claim]
    checker = _Checker(replace(claims, claims=defining), None, False, overrides)
    finding = checker.run()[name]
    hosts = (
        s.host for s in checker.solutions.values() if s and finding.derived in s.targets.values()
    )
    if finding.derived is None or finding._display.left is None:
        raise InputError(
            f"{name} cannot be derived for the model '{checker.model.name}': {finding.reason}."
        )
    return finding._display.left, finding.derived, next(hosts)


def _merged(base: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    """A new model or new rates replace the old ones, with their game and values."""
    chosen = {key: over[key] for key in MODEL_KEYS if over.get(key) is not None}
    inherited = (
        {}
        if {"model", "up", "down"} & chosen.keys()
        else {k: base[k] for k in MODEL_KEYS if k in base}
    )
    return inherited | chosen


class _Checker:
    def __init__(
        self, claims: Claims, source: Path | None, only_source: bool, overrides: ModelOptions
    ) -> None:
        self.claims, self.only_source = claims, only_source
        self.options = _merged(claims.settings, overrides)
        self.model = build_model(cast(ModelOptions, self.options))
        self.locator = Locator(read_document(source)) if source else None
        expander = Expander(macros=dict(self.locator.document.macros) if self.locator else {})
        list(expander.text(claims.settings.get("macros", "")))
        self.macros = expander.macros
        self.notation = authors_notation(claims.settings.get("notation", {}), self.macros)
        self.helpers: dict[str, Helper] = {}
        self.coefficients: dict[str, Helper] = {}  # Those of them that are claims too.
        self.wrong: dict[
            str, tuple[str, Definition | None]
        ] = {}  # By key: the id, and what is right.
        self._hosts: dict[Helper, str] = {}
        self.solutions: dict[tuple[object, ...], Solution | None] = {}

    def run(self) -> Verification:
        findings: dict[str, Finding] = {}
        formulas: dict[str, Formula] = {}
        for claim in self.claims.claims:
            try:
                formulas[claim["id"]] = self._formula(claim)
            except NotFound as error:
                findings[claim["id"]] = Finding(
                    Verdict.UNREADABLE, reason=str(error), model=self.model.name
                )
        defining = [
            c
            for c in self.claims.claims
            if c["id"] in formulas and (c.get("define") or "defined_by" in c)
        ]
        self._define(defining, formulas)
        others = [
            claim
            for claim in self.claims.claims
            if claim["id"] in formulas and claim not in defining
        ]
        # A coefficient that is written through another comes after it.
        defining.sort(
            key=lambda claim: len(
                helpers_in(formulas[claim["id"]], self.notation, self.helpers.get)
            )
        )
        for claim in track([*defining, *others], "Checking claims"):
            try:
                finding = self._check(claim, formulas[claim["id"]])
            except InputError as error:
                raise type(error)(f"claim '{claim['id']}': {error}") from None
            if finding is not None:
                findings[claim["id"]] = finding
        labelled = (
            replace(
                findings[c["id"]],
                id=c["id"],
                title=c.get("title", ""),
                known_error=c.get("known_error", False),
            )
            for c in self.claims.claims
            if c["id"] in findings
        )
        settings, files = self.claims.settings, self.locator.document.files if self.locator else []
        title = settings.get("title", Path(self.claims.name).name)
        return Verification(
            title, self.model.name, tuple(labelled), (), settings.get("citation", ""), tuple(files)
        )

    def _formula(self, claim: Claim) -> Formula:
        located = any(key in claim for key in LOCATORS)
        if self.locator and not claim.get("in_words") and (located or self.only_source):
            formula = self.locator.find(claim)
        elif "formula" in claim:
            formula = read_formula(str(claim["formula"]), self.macros)
        else:
            raise InputError(
                f"claim '{claim['id']}' picks its formula from a source: give 'source' or --source."
            )
        if "part" not in claim or formula.fault:
            return formula
        members, relations = split(formula.tokens, RELATIONS)
        if claim["part"] > len(relations):
            raise NotFound(f"the formula has no part {claim['part']}")
        return replace(
            formula, tokens=(*members[0], relations[claim["part"] - 1], *members[claim["part"]])
        )

    def _define(self, claims: list[Claim], formulas: Mapping[str, Formula]) -> None:
        letters = index_letters(self.claims.settings.get("notation", {}))
        for claim in claims:
            helper = Helper.of(formulas[claim["id"]], letters)
            if helper is None or helper.pattern.key in self.helpers:
                problem = (
                    "must have the form NAME = …"
                    if helper is None
                    else "defines a name a second time"
                )
                raise InputError(f"claim '{claim['id']}' {problem}.")
            self.helpers[helper.pattern.key] = helper
            if "defined_by" in claim:
                self.coefficients[helper.pattern.key] = helper
                self._hosts[helper] = read_formula(claim["defined_by"], self.macros).text
            self.notation = self.notation.knowing(helper.pattern)
        for claim, (key, helper) in zip(claims, self.helpers.items(), strict=True):
            try:
                self.notation = self.notation.defining({key: helper.definition(self.notation)})
            except Unreadable:
                self.wrong[key] = (claim["id"], None)

    def _setting(self, claim: Claim) -> Setting:
        numbers = {name: claim[name] for name in ("N", "i", "j") if name in claim}
        corrected = {key: definition for key, (_, definition) in self.wrong.items() if definition}
        notation = self.notation.defining(corrected)
        where = conditions(claim.get("where"), notation)
        return Setting(self._model(claim), notation, numbers, where, direction(claim.get("strong")))

    def _model(self, claim: Claim) -> Model:
        if not MODEL_KEYS.keys() & claim.keys():
            return self.model
        return build_model(cast(ModelOptions, _merged(self.options, claim)), claim.get("N"))

    def _own(self, claim: Claim, key: str) -> tuple[Formula, Statement]:
        """A formula that the claims file itself supplies."""
        formula = read_formula(claim[key], self.macros)
        try:
            if formula.fault:
                raise formula.fault
            return formula, Reader(self.notation).statement(formula.tokens)
        except Unreadable as fault:
            raise InputError(
                f"cannot read '{key}' at column {fault.at.column}: {fault.cause}."
            ) from None

    def _check(self, claim: Claim, formula: Formula) -> Finding | None:
        setting = self._setting(claim)
        reading = Reading(
            claim.get("order"),
            "strong" in claim,
            quantity_node(
                Query(
                    named(claim["quantity"]),
                    {},
                    claim.get("moment", 1),
                    claim.get("variance", False),
                )
            )
            if "quantity" in claim
            else None,
            self._own(claim, "equivalent_to")[1] if "equivalent_to" in claim else None,
        )
        examination = Examination(formula, setting, reading)
        helper = next((h for h in self.helpers.values() if h.formula is formula), None)
        if claim.get("define"):
            assert helper is not None
            try:
                helper.definition(self.notation)
            except Unreadable as fault:
                return examination.unreadable(fault)
            return None
        if "measure" in claim or "roots_of" in claim:
            try:
                return examination.placed(self._listed(claim, examination))
            except Unreadable as fault:
                return examination.unreadable(fault)
        used = [
            h.pattern.key
            for h in helpers_in(formula, self.notation, self.helpers.get)
            if h is not helper
        ]
        wrong = {key: self.wrong[key] for key in used if key in self.wrong}
        if lost := tuple(name for name, definition in wrong.values() if definition is None):
            reason = f"depends on {' and '.join(lost)}, which could not be read or derived"
            return examination.placed(Finding(Verdict.UNDECIDED, reason=reason, depends_on=lost))
        finding = (
            self._coefficient(claim, helper, examination)
            if helper
            else with_derivation(examination, diagnose(examination))
        )
        if not wrong:
            return finding
        if not helper and finding.verdict.holds:
            as_printed = Examination(formula, replace(setting, notation=self.notation), reading)
            if as_printed.outcome.holds:
                return finding
        return dependent(finding, [name for name, _ in wrong.values()])

    def _coefficient(self, claim: Claim, helper: Helper, examination: Examination) -> Finding:
        host, _ = self._own(claim, "defined_by")
        # A coefficient that is defined by another formula is known here.
        unknowns = [
            other
            for other in helpers_in(host, self.notation, self.coefficients.get, direct=True)
            if self._hosts[other] == host.text
        ]
        key = (
            host.text,
            *(
                str(claim.get(name))
                for name in ("where", "order", "strong", "N", "i", "j", *MODEL_KEYS)
            ),
        )
        if key not in self.solutions:
            self.solutions[key] = solve(replace(examination, formula=host), unknowns)
        solution = self.solutions[key]
        if solution is None or helper not in solution.targets:
            self.wrong[helper.pattern.key] = (claim["id"], None)
            return examination.placed(
                Finding(Verdict.UNDECIDED, reason="no value for it makes 'defined_by' true")
            )
        finding = solution.examine(helper)
        if finding.verdict is not Verdict.PROVED:
            self.wrong[helper.pattern.key] = (claim["id"], solution.definition(helper))
        return finding

    def _listed(self, claim: Claim, examination: Examination) -> Finding:
        """A claim whose formula ends in a number, or in a list of roots."""
        formula, reader = examination.formula, examination.reader
        if formula.fault:
            raise formula.fault
        members, relations = split(formula.tokens, RELATIONS)
        at: Token = relations[-1] if relations else formula.start
        values = [reader.expression(part, at) for part in split(members[-1], (",",))[0]]
        display = Display(Statement(tuple(values), (",",) * (len(values) - 1)))
        if "roots_of" in claim:
            finding = are_roots(
                self._own(claim, "roots_of")[1].members[0], values, examination.setting
            )
            return replace(finding, _display=display)
        # NumPy takes a tenth of a second to load, and only these claims need it.
        from symbolic.checking.claims.measures import measured

        if "N" not in claim:
            raise InputError("a measured claim needs N.")
        options = _merged(self.options, claim)
        games = claim.get("games") or [options.get("game")]
        cases = [
            (_spelled(game), build_model(cast(ModelOptions, options | {"game": game})))
            for game in games
        ]
        printed: tree.Node = values[0] if len(values) == 1 else tree.Remainder(None)
        finding = measured(
            claim["measure"], printed, at, cases, claim["N"], claim.get("rounded", False)
        )
        return replace(finding, _display=display)


def _spelled(game: object) -> str:
    return ",".join(map(str, game)) if isinstance(game, list) else str(game or "no game")
