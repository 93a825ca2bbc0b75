from itertools import pairwise, product

import pytest
import sympy
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from symbolic import InputError, exact
from tests.oracle import MODELS, Oracle, compiled, parameters, rates

beta, u, v = sympy.symbols("beta u v")
ONE_STATE = ["up", "down", "stay", "phi", "t", "tN", "t0"]
TWO_STATES = ["phi_ij", "t_ij", "tN_ij", "t0_ij"]


def points(N):
    states = range(N + 1)
    yield from ((name, {"i": i}) for name, i in product(ONE_STATE, states))
    yield from (("r", {"j": j}) for j in states)
    yield from ((name, {"i": i, "j": j}) for name, i, j in product(TWO_STATES, states, states))


def is_impossible(name, N, i=None, j=None):
    return (name[:2], i) in (("tN", 0), ("t0", N))


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("N", [2, 3, 5])
def test_every_quantity_at_every_state_solves_the_backward_equations(model, N):
    # With these numbers every exponent is a multiple of 1/101, and 2^(101x) stands in for exp(x).
    game, selection = [fmpq(k * (N - 1)) for k in (1, 3, -2, 1)], fmpq(1, 101)

    def power(x):
        return fmpq(2) ** int(101 * x)

    oracle = Oracle(N, lambda i: rates(model, N, i, selection, game, power))
    at = {"beta": selection, **parameters(N, game)}
    for name, states in points(N):
        if is_impossible(name, N, **states):
            with pytest.raises(InputError, match="impossible"):
                exact(name, N=N, model=model, **states)
        else:
            result = exact(name, N=N, model=model, **states)
            assert compiled(result, power)(at) == oracle.value(name, **states), (name, states)


@st.composite
def chains(draw):
    """Rates in twelfths, many of them zero, such that the chain is absorbed."""
    N = draw(st.integers(2, 6))
    pairs = draw(
        st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=N - 1, max_size=N - 1)
    )
    turn = draw(st.integers(0, N - 1))
    return [(up, down or 1) if k < turn else (up or 1, down) for k, (up, down) in enumerate(pairs)]


def as_model(pairs):
    return {
        "N": len(pairs) + 1,
        "up": lambda i: sympy.Rational(pairs[i - 1][0], 12),
        "down": lambda i: sympy.Rational(pairs[i - 1][1], 12),
    }


@given(chains(), st.data())
def test_any_chain_even_with_rates_of_zero(pairs, data):
    N = len(pairs) + 1
    oracle = Oracle(N, lambda i: tuple(fmpq(rate, 12) for rate in pairs[i - 1]))
    i, j, t = (data.draw(st.integers(0, top)) for top in (N, N, 4))
    cases = [(name, {"i": i}) for name in ONE_STATE] + [
        (name, {"i": i, "j": j}) for name in TWO_STATES
    ]
    cases += [("r", {"j": j}), ("p_t", {"i": i, "j": j, "t": t}), ("P_t", {"i": i, "j": j, "t": t})]
    for name, states in cases:
        try:
            expected = oracle.value(name, **states)
        except ZeroDivisionError:
            with pytest.raises(InputError, match="impossible"):
                exact(name, **states, **as_model(pairs))
        else:
            assert str(exact(name, **states, **as_model(pairs))) == str(expected), name
    assert str(exact("t", i=i, moment=t, **as_model(pairs))) == str(oracle.moment("", i, t))


@pytest.mark.parametrize("end", ["", "N", "0"])
def test_moments_and_variance(end):
    game = [fmpq(k) for k in (1, 3, 0, 2)]
    oracle = Oracle(5, lambda i: rates("moran-ratio", 5, i, fmpq(1, 7), game, None))
    options = {"N": 5, "i": 2, "model": "moran-ratio", "game": "1,3,0,2", "set": {"beta": "1/7"}}
    moments = [oracle.moment(end, 2, k) for k in range(5)]
    assert [str(exact(f"t{end}", moment=k, **options)) for k in range(5)] == list(map(str, moments))
    assert str(exact(f"t{end}", variance=True, **options)) == str(moments[2] - moments[1] ** 2)


def test_neutral_variances():
    found = [exact("tN", N=N, i=1, variance=True, set={"beta": 0}) for N in (3, 4, 5)]
    assert list(map(str, found)) == ["33/2", "548/9", "11485/72"]


def test_sojourn_distribution_against_counting_visits():
    """The chance of more than t steps in j, from a chain that carries a counter."""
    N, i, j = 4, 1, 2
    oracle = Oracle(N, lambda k: rates("toy", N, k, fmpq(1, 3), [fmpq(0)] * 4, None))
    others = [k for k in oracle.inner if k != j]
    F = oracle.fundamental(others)
    arrive = {j: fmpq(1), **{k: sum(F[k, m] * oracle.P[m][j] for m in others) for k in others}}
    more = [arrive[i]]
    for _ in range(4):
        more.append(more[-1] * sum(oracle.P[j][k] * arrive[k] for k in oracle.inner))
    expected = [1 - more[0], *(a - b for a, b in pairwise(more))]
    options = {"N": N, "i": i, "j": j, "model": "toy", "set": {"beta": "1/3"}}
    assert [str(exact("q_t", t=t, **options)) for t in range(5)] == list(map(str, expected))
    assert [str(exact("q_t", **options).subs("t", t)) for t in range(5)] == list(map(str, expected))


def test_toy_model():
    assert exact("phi", N=4, i=1, model="toy").equals((1 + beta) / (2 * (2 - beta)))
    assert exact("tN", N=4, i=1, model="toy") == (10 - beta) / (2 - beta)
    assert exact("tN", N=4, i=1, model="toy", set={"beta": 1}) == 9
    # From 2, with fair steps between 1 and 4, by hand.
    parts = [exact(name, N=4, model="toy") for name in ("s1", "p1", "tau1", "tauN")]
    assert list(map(str, parts)) == ["1", "2/3", "5/3", "8/3"]


@pytest.mark.parametrize("model", ["toy", "moran-ratio"])
def test_coarse_grained_parts_reassemble(model):
    q, s1, p1, tau1, tauN, rho = (
        exact(x, N=4, model=model) for x in ("q", "s1", "p1", "tau1", "tauN", "rho")
    )
    at = {beta: sympy.Rational(1, 3), u: 2, v: sympy.Rational(-1, 5)}
    time = s1 + tauN + (s1 + tau1) * p1 * q / (1 - p1 * q)
    assert time.subs(at) == exact("tN", N=4, i=1, model=model).subs(at)
    assert rho.subs("k", 2).subs(at) == (q * (p1 * q) ** 2 * (1 - p1)).subs(at)


@pytest.mark.parametrize("name", ["phi", "t", "tN", "t0"])
def test_lowest_terms(name):
    x, y = sympy.symbols("x y", positive=True)
    ratio = exact(name, N=4, i=2, model="moran-ratio")
    exponential = exact(name, N=4, i=2).subs({beta: 1, u: sympy.log(x), v: sympy.log(y)})
    for result in (ratio, exponential):
        assert sympy.gcd(*sympy.fraction(result)).is_number


def test_payoffs_may_be_symbols_or_numbers():
    symbols = exact("tN", N=3, i=1, game="a,b,c,d")
    numbers = exact("tN", N=3, i=1, game=[[0, 5], [-0.1, 1]])
    at = dict(zip(sympy.symbols("a b c d"), (0, 5, sympy.Rational(-1, 10), 1), strict=True))
    assert numbers.free_symbols == {beta}
    assert abs((symbols.subs(at) - numbers).subs(beta, 1).evalf(40)) < 1e-35
