"""What a formula depends on, found without evaluating it."""

from __future__ import annotations

from dataclasses import dataclass, field

from symbolic.base import limits
from symbolic.checking.latex import tree
from symbolic.checking.latex.notation import Definition, Notation
from symbolic.checking.latex.reader import BETA
from symbolic.checking.latex.standard import standard
from symbolic.checking.latex.tokens import Token, Unreadable
from symbolic.checking.latex.tree import Node
from symbolic.solvers.quantities import QUANTITIES

_NOWHERE = Token("")


def lookup(notation: Notation, key: str, is_standard: bool) -> Definition | None:
    return (standard() if is_standard else notation).definitions.get(key)


def canonical(notation: Notation, key: str) -> str:
    r"""The standard letter that an author's letter stands for, such as \beta for w."""
    definition = notation.definitions.get(key)
    if definition and definition.standard and isinstance(definition.body, tree.Symbol):
        return definition.body.key if not definition.body.arguments else key
    return key


@dataclass
class Usage:
    free: dict[str, Token] = field(default_factory=dict)  # Symbols with no definition.
    written: set[str] = field(default_factory=set)  # Those of them outside any helper.
    roles: dict[str, str] = field(default_factory=dict)  # For those that serve as an index.
    helpers: dict[str, None] = field(default_factory=dict)  # The author's own definitions.
    indices: list[tuple[str, Node]] = field(default_factory=list)  # Of quantities, outside sums.
    quantities: set[str] = field(default_factory=set)
    kinds: set[type] = field(default_factory=set)
    functions: set[str] = field(default_factory=set)
    cases: int = 0
    size: int | None = None
    nodes: int = 0


def usage(notation: Notation, *nodes: Node) -> Usage:
    found = Usage()

    def visit(
        node: Node, bound: frozenset[str], path: tuple[str, ...], plain: bool, at: Token
    ) -> None:
        found.nodes += 1
        if found.nodes > limits.FORMULA_NODES:
            raise Unreadable(
                f"with its helpers the formula has over {limits.FORMULA_NODES:,} parts", at
            )
        found.kinds.add(type(node))
        inner = bound
        match node:
            case tree.Symbol():
                return symbol(node, bound, path, plain, node.at if node.at and not plain else at)
            case tree.Quantity(name) if name != tree.HARMONIC:
                found.quantities.add(name)
                if not path:
                    plain = True
                    found.roles |= {index: index for index in QUANTITIES[name].indices}
            case tree.Call(function):
                found.functions.add(function)
            case tree.Cases(rows):
                found.cases = max(found.cases, len(rows))
            case tree.Repeat(_, variable):
                inner = bound | {variable, "@" + canonical(notation, variable), "(sum)"}
            case tree.At(_, variable) if canonical(notation, variable) != BETA:
                inner = bound | {variable, "@" + canonical(notation, variable), "(sum)"}
        if isinstance(node, tree.At) and node.size:
            found.size = node.size
        for child in node.children:
            visit(child, inner if child is getattr(node, "body", None) else bound, path, plain, at)
        return None

    def symbol(
        node: tree.Symbol, bound: frozenset[str], path: tuple[str, ...], plain: bool, at: Token
    ) -> None:
        if node.key in bound:
            return
        definition = lookup(notation, node.key, plain)
        if definition is None:
            found.free.setdefault(node.key, at)
            found.written |= set() if any(key in found.helpers for key in path) else {node.key}
        for argument in node.arguments:
            visit(argument, bound, path, plain, at)
        if definition is None:
            return
        if node.key in path and not plain:
            raise Unreadable(f"{node.key.replace('#', '·')} is defined through itself", at)
        if len(path) > limits.NESTING:
            raise Unreadable(f"helpers are nested more than {limits.NESTING} deep", at)
        if not plain:
            note_indices(node, definition, bound, path)
        is_own = not plain and definition is not standard().definitions.get(node.key)
        if is_own and (definition.follows or not definition.standard):
            found.helpers[node.key] = None
        inherited = {name[1:] for name in bound if name[0] == "@" and definition.follows}
        inner = frozenset({*definition.parameters, *(inherited if definition.standard else bound)})
        inner |= {"@" + canonical(notation, name) for name in definition.parameters}
        visit(definition.body, inner, (*path, node.key), plain or definition.standard, at)

    def note_indices(
        node: tree.Symbol, definition: Definition, bound: frozenset[str], path: tuple[str, ...]
    ) -> None:
        body = definition.body
        while isinstance(body, tree.Symbol) and (deeper := lookup(notation, body.key, True)):
            body = deeper.body
        if not isinstance(body, tree.Quantity):
            return
        is_harmonic = body.name == tree.HARMONIC
        for parameter, argument in zip(definition.parameters, node.arguments, strict=True):
            role = "k" if is_harmonic else canonical(notation, parameter)
            if not is_harmonic and role not in QUANTITIES[body.name].indices:
                role = "i"
            letters = [part.key for part in argument.walk() if isinstance(part, tree.Symbol)]
            for letter in letters:
                if letter in found.free and (not is_harmonic or letter not in found.roles):
                    found.roles[letter] = role
            if not is_harmonic and not path and "(sum)" not in bound:
                found.indices.append((role, argument))

    for root in nodes:
        visit(root, frozenset(), (), False, _NOWHERE)
    return found


class NotInBeta(Exception):
    """A remainder such as O(1/N) says nothing about the powers of β."""


def degrees(notation: Notation, node: Node, plain: bool = False) -> tuple[int, int | None]:
    """The lowest and highest power of β, as written. None is for what is no polynomial in β."""

    def of(child: Node) -> tuple[int, int | None]:
        return degrees(notation, child, plain)

    match node:
        case tree.Symbol(key) if definition := lookup(notation, key, plain):
            low, high = degrees(notation, definition.body, plain or definition.standard)
            return (
                (low, high)
                if all(of(a) == (0, 0) for a in node.arguments if _is_compound(a))
                else (0, None)
            )
        case tree.Symbol(key):
            return (1, 1) if key == BETA else (0, 0)
        case tree.Quantity(name):
            return 0, 0 if name == tree.HARMONIC else None
        case tree.Limit() | tree.Remainder():
            return 0, 0
        case tree.At(_, variable, tree.Number()) if canonical(notation, variable) == BETA:
            return 0, 0
        case tree.Raise(base, tree.Number(value)) if value.q == 1:
            low, high = of(base)
            return low * int(value.p), None if high is None else high * int(value.p)
        case tree.Divide(top, bottom):
            (low, high), (under, limit) = of(top), of(bottom)
            return low - under, high - under if high is not None and limit == under else None
    parts = [of(child) for child in node.children]
    highs = [high for _, high in parts if high is not None]
    known = len(highs) == len(parts)
    if isinstance(node, tree.Multiply):
        return sum(low for low, _ in parts), sum(highs) if known else None
    if isinstance(node, tree.Add | tree.Bracket):
        return min(low for low, _ in parts), max(highs) if known else None
    if isinstance(node, tree.Cases | tree.At) or getattr(node, "is_sum", False):
        return 0, max(highs) if known else None
    return 0, 0 if known and not any(highs) else None


def _is_compound(node: Node) -> bool:
    return not isinstance(node, tree.Symbol | tree.Number)


def known_order(notation: Notation, node: Node) -> int | None:
    """The last power of β before an O(…) term, if the formula has one."""
    match node:
        case tree.Remainder(body, little) if body is not None:
            last = degrees(notation, body)[0] - (not little)
            if last < 0 or BETA not in usage(notation, body).free:
                raise NotInBeta
            return last
        case tree.Symbol(key) if (
            definition := notation.definitions.get(key)
        ) and not definition.standard:
            return known_order(notation, definition.body)
    children = node.children
    orders = {
        k: order
        for k, child in enumerate(children)
        if (order := known_order(notation, child)) is not None
    }
    if orders and isinstance(node, tree.Multiply):
        lows = [degrees(notation, child)[0] for child in children]
        orders = {k: order + sum(lows) - lows[k] for k, order in orders.items()}
    elif orders and isinstance(node, tree.Divide):
        orders = {k: order - degrees(notation, node.bottom)[0] for k, order in orders.items()}
    if min(orders.values(), default=0) < 0:
        raise NotInBeta
    return min(orders.values(), default=None)
