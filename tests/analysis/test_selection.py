from itertools import pairwise

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from symbolic import InputError, evaluate, expand, limit, reach, simulate, slowdown
from symbolic.analysis.plane import crossing_counts
from symbolic.models.catalogue import MODELS
from tests.oracle import float_oracle

DILEMMA = {"N": 20, "game": "0,5,-0.1,1"}
COEXISTENCE = {"N": 30, "game": "0,1.2,0.1,1"}
games = st.lists(st.integers(-3, 3), min_size=4, max_size=4).map(lambda g: ",".join(map(str, g)))


def digits(value, count):
    return mpmath.nstr(value, count, strip_zeros=False)


def test_the_prisoners_dilemma():
    result = slowdown(**DILEMMA)
    (peak,) = result.extrema
    assert (result.game_class, result.neutral, result.slope, result.certified) == (
        "dominance of A",
        380,
        780,
        True,
    )
    assert [digits(beta, 12) for beta in result.crossings] == ["0.0674929424179"]
    assert (peak.kind, digits(peak.beta, 12), digits(peak.relative_change, 9)) == (
        "maximum",
        "0.0335701046727",
        "0.0365802364",
    )
    assert result.limit == 20 * sympy.harmonic(19)
    assert f"{float(result.limit / 380 - 1):.10f}" == "-0.8132768602"  # H_19/19 − 1


def test_the_coexistence_game():
    result = slowdown(**COEXISTENCE)
    assert (result.game_class, result.i_star, result.neutral) == (
        "coexistence",
        sympy.Rational(70, 3),
        870,
    )
    assert [digits(beta, 12) for beta in result.crossings] == ["2.58621571382", "9.16738717597"]
    assert [(digits(e.beta, 12), digits(e.relative_change, 10)) for e in result.extrema] == [
        ("1.03822467339", "0.1466030101"),
        ("5.40181473682", "-0.1186461682"),
    ]
    assert result.certified and result.limit is sympy.oo


def test_states_that_gain_and_lose():
    result = slowdown(N=6, game="0,5,-0.1,1")
    with mpmath.workdps(50):
        for beta, found in (("1e-20", result), (result.extrema[0].beta, result.extrema[0])):
            oracle = float_oracle("moran", 6, "0,5,-0.1,1", beta)
            assert found.gain == tuple(
                j for j in range(1, 6) if oracle.value("tN_ij", 1, j) > 6 + 1e-30
            )
            assert found.lose == tuple(
                j for j in range(1, 6) if oracle.value("tN_ij", 1, j) < 6 - 1e-30
            )


def test_a_formal_coexistence_game_can_be_dominance_in_a_small_population():
    result = slowdown(N=10, game="0,3,0.1,1")
    assert (result.infinite_class, result.game_class) == ("coexistence", "dominance of A")


def test_a_game_with_many_digits_is_scanned_and_says_so():
    result = slowdown(N=20, game="0,5.000000001,-0.1,1")
    assert not result.certified
    assert [digits(beta, 6) for beta in result.crossings] == ["0.0674929"]


def test_rates_with_a_logarithm():
    (peak,) = slowdown(N=6, up="(1+log(1+beta))/8", down="1/4").extrema
    assert (digits(peak.beta, 12), digits(peak.relative_change, 10)) == (
        "0.293174845107",
        "0.01438718698",
    )


@pytest.mark.parametrize("power", [-12, 9])
def test_scans_follow_the_size_of_the_payoffs(power):
    def found(scale):
        options = {"N": 20, "i": 1, "set": {"u": f"-0.2e{scale}", "v": f"4e{scale}"}}
        return [
            slowdown(**options).extrema[0].beta * 10**scale,
            reach("tN", 1, **options).high * 10**scale,
        ]

    assert found(power) == pytest.approx(found(0), rel=1e-6)


def test_large_populations_leave_a_users_own_letters_alone():
    found = expand("phi", 1, i=1, large_N=True, up="(1+beta*(u*i/N+v))/4", down="1/4")
    assert str(found) == "beta*(u/6 + v/2) + 1/N"


def test_a_coordination_game_has_a_minimum_that_the_paper_rules_out():
    (dip,) = slowdown(N=10, game="0,0,-3,1").extrema
    with mpmath.workdps(300):
        before, at, after = (
            float_oracle("moran", 10, "0,0,-3,1", dip.beta * x).value("tN", 1)
            for x in (0.9, 1, 1.1)
        )
    assert dip.kind == "minimum" and before > at < after


@settings(max_examples=25)
@given(games, st.integers(3, 7), st.sampled_from(["moran", "fermi"]))
def test_crossings_are_where_the_backward_equations_change_sign(game, N, model):
    result = slowdown(N=N, game=game, model=model)
    assert result.certified
    edges = [mpmath.mpf("1e-4"), *result.crossings, 60]
    with mpmath.workdps(2000):

        def change(beta):
            return float_oracle(model, N, game, beta).value("tN", 1) / int(result.neutral) - 1

        assert all(abs(change(beta)) < 1e-15 for beta in result.crossings)
        for low, high in pairwise(edges):
            values = [change(low + (high - low) * x) for x in (0.01, 0.3, 0.99)]
            assert len({value > 1e-100 for value in values}) == 1


@given(
    games,
    st.integers(2, 6),
    st.sampled_from(["moran", "fermi"]),
    st.sampled_from(["phi", "t", "tN", "t0", "t_ij", "r"]),
    st.data(),
)
def test_limits_match_the_backward_equations_at_a_huge_beta(game, N, model, name, data):
    states = {k: data.draw(st.integers(1, N - 1)) for k in {"t_ij": "ij", "r": "j"}.get(name, "i")}
    leading = limit(name, leading=True, N=N, game=game, model=model, **states)
    with mpmath.workdps(5000):
        true = float_oracle(model, N, game, 200).value(name, **states)
        assert abs(true / mpmath.mpf(leading.subs("beta", 200).evalf(30)) - 1) < 1e-10


@pytest.mark.parametrize(("game", "expected"), [("1,1,0,0", 5), ("0,0,1,1", 3)])
def test_dominance_of_either_type(game, expected):
    assert limit("t", N=8, i=3, game=game) == 8 * sympy.harmonic(expected)


def test_limits_where_leading_terms_cancel():
    # Each stay is geometric with success (N − j)/N.
    expected = sum(sympy.Rational(j * 5, (5 - j) ** 2) for j in range(1, 5))
    assert limit("tN", N=5, i=1, game="1,1,0,0", variance=True) == expected
    assert limit("t", N=2, i=1, up="1/(1+exp(-beta))", down="1/(1+exp(beta))", variance=True) == 0


def test_no_limit_when_a_fitness_turns_negative():
    with pytest.raises(InputError, match="fitness of A turns negative"):
        limit("tN", model="moran-linear", i=1, **DILEMMA)


@pytest.mark.parametrize("order", [1, 3])
def test_a_series_holds_up_to_its_reach_and_no_further(order):
    series = expand("tN", order, i=1, **DILEMMA)
    for end in reach("tN", order, tolerance=0.001, i=1, **DILEMMA):
        errors = [
            abs(
                series.subs("beta", float(end) * x) / evaluate("tN", float(end) * x, i=1, **DILEMMA)
                - 1
            )
            for x in (0.5, 0.999, 1.001)
        ]
        assert errors[0] < errors[1] < 0.001 < errors[2]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("phi", {"i": 2}), ("t", {"i": 2}), ("tN", {"i": 1}), ("t0", {"i": 4}), ("r", {"j": 3}),
        ("tN_ij", {"i": 1, "j": 4}), ("phi_ij", {"i": 4, "j": 2}), ("tN", {"i": 1, "moment": 2}),
        ("t", {"i": 3, "variance": True}), ("q_t", {"i": 2, "j": 3, "t": 2}),
        ("p_t", {"i": 2, "j": 3, "t": 4}),
    ],
)  # fmt: skip
def test_simulation_agrees_within_its_errors(name, options):
    options = {"N": 6, "game": "0,5,-0.1,1", **options}
    estimate, true = (
        simulate(name, 0.2, runs=40_000, seed=1, **options),
        evaluate(name, 0.2, **options),
    )
    assert abs(estimate.value - true) < 4 * estimate.standard_error < 0.2 * true


@pytest.mark.parametrize(("game", "beta"), [(DILEMMA, 0.0335), (COEXISTENCE, 5.4)])
def test_simulation_shows_the_papers_slowdown_and_speedup(game, beta):
    estimate = simulate("tN", beta, runs=150_000 if beta < 1 else 8000, i=1, **game)
    assert abs(estimate.value - evaluate("tN", beta, i=1, **game)) < 4 * estimate.standard_error
    assert abs(estimate.value - game["N"] * (game["N"] - 1)) > 4 * estimate.standard_error


def test_a_seed_fixes_the_runs():
    values = [simulate("t", 1, runs=100, seed=seed, i=1, **DILEMMA).value for seed in (1, 1, 2)]
    assert values[0] == values[1] != values[2]


def test_hopeless_simulations_are_refused():
    with pytest.raises(InputError, match=r"would not end.*3\.18e\+43"):
        simulate("tN", 500, i=1, **COEXISTENCE)
    with pytest.raises(InputError, match="would not show it"):
        simulate("tN", 1, N=100, i=1, game="1,0,2,1")


def test_the_plane_matches_the_certified_counts():
    bs, cs = [-0.5, 0.6, 1.2, 2.5], [-1.2, -0.1, 0.1, 0.3, 1.7]
    counts = crossing_counts(MODELS["moran"], 12, np.array(bs), np.array(cs))
    results = [[slowdown(N=12, game=(0, b, c, 1)) for b in bs] for c in cs]
    assert all(result.certified for row in results for result in row)
    assert counts.tolist() == [[len(result.crossings) for result in row] for row in results]
    assert set(counts.ravel()) == {0, 1, 2}


@pytest.mark.parametrize(("name", "start"), [("tN", 1), ("phi", 2), ("t", 3), ("t0", 1)])
def test_leading_terms_are_those_of_a_large_population(name, start):
    game, size = "0,5,-1,2", 1900
    leading = expand(name, 2, i=start, game=game, large_N=True).subs("N", size)
    full = expand(name, 2, i=start, game=game, N=size)
    for power in range(3):
        assert (
            abs(
                leading.coeff(sympy.Symbol("beta"), power) / full.coeff(sympy.Symbol("beta"), power)
                - 1
            )
            < 0.05  # The next term is about log(N)/N.
        )
