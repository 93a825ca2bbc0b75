"""The backward equations, solved by Gauss-Jordan elimination. Nothing here uses `symbolic`.

Numbers may be fractions, truncated power series or mpmath floats.
"""

import math
from functools import cached_property

import mpmath
import sympy
from flint import fmpq, fmpq_series

MODELS = ["moran", "moran-ratio", "moran-linear", "fermi", "local-update", "toy"]


def rates(model, N, i, beta, game, exp):
    """T^+ and T^-, written from the payoff matrix."""
    a, b, c, d = game
    payoff_a, payoff_b = (a * (i - 1) + b * (N - i)) / (N - 1), (c * i + d * (N - i - 1)) / (N - 1)
    one, x = beta * 0 + 1, beta * (payoff_a - payoff_b)
    meet = one * i * (N - i) / N**2
    if model == "toy":
        return ((one + beta) / 2, (one - beta) / 2) if i == 1 else (one / 2, one / 2)
    if model == "fermi":
        return meet / (1 + exp(-x)), meet / (1 + exp(x))
    if model == "local-update":
        return meet * (1 + x) / 2, meet * (1 - x) / 2
    f, g = {
        "moran": lambda: (exp(beta * payoff_a), exp(beta * payoff_b)),
        "moran-ratio": lambda: (1 + x, one),
        "moran-linear": lambda: (1 - beta + beta * payoff_a, 1 - beta + beta * payoff_b),
    }[model]()
    mean = (i * f + (N - i) * g) / N
    return meet * f / mean, meet * g / mean


def invert(matrix, one):
    size = len(matrix)
    rows = [[*row, *(one * int(k == n) for k in range(size))] for n, row in enumerate(matrix)]
    for n in range(size):
        rows[n] = [entry / rows[n][n] for entry in rows[n]]
        for m in range(size):
            if m != n:
                rows[m] = [x - rows[m][n] * y for x, y in zip(rows[m], rows[n], strict=True)]
    return [row[size:] for row in rows]


class Oracle:
    def __init__(self, N, rate):
        self.N, self.inner = N, range(1, N)
        pairs = [rate(i) for i in self.inner]
        self.one = pairs[0][0] * 0 + 1
        self.zero = self.one * 0
        self.P = [[self.zero] * (N + 1) for _ in range(N + 1)]
        self.P[0][0] = self.P[N][N] = self.one
        for i, (up, down) in zip(self.inner, pairs, strict=True):
            self.P[i][i - 1 : i + 2] = down, 1 - up - down, up
        self._hits = {}

    def fundamental(self, states):
        matrix = [[self.one * int(i == j) - self.P[i][j] for j in states] for i in states]
        inverse = invert(matrix, self.one)
        return {(i, j): inverse[m][n] for m, i in enumerate(states) for n, j in enumerate(states)}

    @cached_property
    def G(self):
        return self.fundamental(self.inner)

    def phi_ij(self, i, j):
        if j not in self._hits:
            others = [k for k in self.inner if k != j]
            F = self.fundamental(others)
            self._hits[j] = {
                k: sum((F[k, m] * self.P[m][j] for m in others), self.zero) for k in others
            }
        return self.one if i == j else self._hits[j].get(i, self.zero)

    def weight(self, end, i):
        return {
            "": lambda: self.one,
            "N": lambda: self.phi_ij(i, self.N),
            "0": lambda: self.phi_ij(i, 0),
        }[end]()

    def moment(self, end, i, k):
        """E[T^k] from T = 1 + T', by the binomial theorem."""
        states = range(self.N + 1)
        known = [[self.weight(end, n) for n in states]]
        for order in range(1, k + 1):
            lower = [sum(math.comb(order, m) * known[m][n] for m in range(order)) for n in states]
            source = {n: sum(self.P[n][m] * lower[m] for m in states) for n in self.inner}
            known.append(
                [
                    sum((self.G[n, m] * source[m] for m in self.inner), self.zero)
                    if n in self.inner
                    else self.zero
                    for n in states
                ]
            )
        return known[k][i] / known[0][i]

    def distribution(self, i, steps, absorbing=None):
        mass = [self.one * int(n == i) for n in range(self.N + 1)]
        for _ in range(steps):
            mass = [
                sum(mass[m] * self.P[m][n] for m in range(self.N + 1) if m != absorbing)
                for n in range(self.N + 1)
            ]
        return mass

    def value(self, name, i=None, j=None, t=None):
        if name in ("up", "down", "stay"):
            step = {"up": 1, "down": -1, "stay": 0}[name]
            return self.P[i][i + step] if 0 <= i + step <= self.N else self.zero
        if name in ("phi", "phi_ij"):
            return self.phi_ij(i, self.N if j is None else j)
        if name == "r":
            return sum(self.P[j][n] * self.phi_ij(n, j) for n in range(self.N + 1))
        if name in ("p_t", "P_t"):
            return self.distribution(i, t, j if name == "p_t" else None)[j]
        end = name[1:].removesuffix("_ij")
        if j is None:
            return self.moment(end, i, 1)
        return self.G.get((i, j), self.zero) * self.weight(end, j) / self.weight(end, i)


def series_oracle(model, N, game, order):
    beta = fmpq_series([0, 1], prec=order + 1)
    return Oracle(N, lambda i: rates(model, N, i, beta, game, fmpq_series.exp))


def float_oracle(model, N, game, beta):
    """Call this under `mpmath.workdps`."""
    game = [mpmath.mpf(entry) for entry in game.split(",")]
    return Oracle(N, lambda i: rates(model, N, i, mpmath.mpf(beta), game, mpmath.exp))


def coefficients(series, order):
    return [series[k] for k in range(order + 1)]


def parameters(N, game):
    a, b, c, d = game
    return {
        "a": a,
        "b": b,
        "c": c,
        "d": d,
        "u": (a + d - b - c) / (N - 1),
        "v": b - d + (b - a) / (N - 1),
    }


def compiled(expression, exp=None):
    """An expression as a function of a dict of exact numbers: much faster than `subs`."""
    if expression.is_Rational:
        number = fmpq(expression.p, expression.q)
        return lambda at: number
    if expression.is_Symbol:
        return lambda at: at[expression.name]
    if expression is sympy.true:
        return lambda at: True
    if isinstance(expression, sympy.Piecewise):
        cases = [(compiled(value), compiled(when)) for value, when in expression.args]
        return lambda at: next(value(at) for value, when in cases if when(at))
    parts = [compiled(part, exp) for part in expression.args]
    combine = {
        sympy.Add: lambda *terms: sum(terms),
        sympy.Mul: lambda *factors: math.prod(factors),
        sympy.Pow: lambda base, exponent: (fmpq(1) * base) ** int(exponent),
        sympy.harmonic: lambda n: fmpq.harmonic(int(n)),
        sympy.Le: lambda left, right: left <= right,
        sympy.exp: exp,
    }[expression.func]
    return lambda at: combine(*(part(at) for part in parts))
