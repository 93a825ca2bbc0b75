import flint
import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from symbolic import InputError, evaluate, sweep
from symbolic.api.numbers import decimal
from tests.oracle import MODELS, float_oracle

DILEMMA = {"N": 20, "i": 1, "game": "0,5,-0.1,1"}
COEXISTENCE = {"N": 30, "i": 1, "game": "0,1.2,0.1,1"}


@pytest.mark.parametrize(
    ("name", "beta", "options", "expected"),
    [
        ("tN", "0.05", DILEMMA, "390.456168185868057500830504142"),
        ("tN", 500, COEXISTENCE, "3.180617403122606709e+43"),
        (
            "phi",
            1,
            {"N": 100, "i": 1, "game": "1,0,2,1", "model": "fermi"},
            "2.365290554030008724e-44",
        ),
        ("tN", 0, DILEMMA, "380.00"),
        ("tN", "1e-30", DILEMMA, "380.000000000000000000000000000780"),
        ("tN", 1, {"N": 4, "i": 1, "model": "toy"}, "9.00"),
        ("phi", "1e-9", {"N": 10, "i": 1, "game": "0,0,1,1"}, "0.100"),
    ],
)
def test_every_digit(name, beta, options, expected):
    digits = len(expected.split("e")[0].replace(".", "").lstrip("0"))
    assert decimal(name, beta, digits, options) == expected


def test_an_exact_zero_is_zero():
    assert decimal("stay", "1/3", 15, {"N": 4, "i": 1, "model": "toy"}) == "0"
    assert evaluate("t", "1/3", N=2, i=1, model="toy", variance=True) == 0


@given(
    st.sampled_from(MODELS),
    st.sampled_from(["phi", "t", "tN", "t0", "t_ij", "tN_ij", "t0_ij", "phi_ij"]),
    st.integers(2, 7),
    st.lists(st.integers(-9, 9), min_size=4, max_size=4),
    st.sampled_from(["-30", "-1", "-0.3", "1e-20", "0.4", "0.9", "25"]),
    st.data(),
)
def test_balls_and_sweeps_solve_the_backward_equations(model, name, N, payoffs, beta, data):
    game = ",".join(str(payoff / 10) for payoff in payoffs)
    beta = beta if model in ("moran", "fermi") else f"{float(beta) / 100:.3g}"
    states = {index: data.draw(st.integers(1, N - 1)) for index in ("ij" if "_" in name else "i")}
    options = {"N": N, "model": model, **states, **({} if model == "toy" else {"game": game})}
    with mpmath.workdps(400):
        expected = float_oracle(model, N, game, beta).value(name, **states)
        assert abs(evaluate(name, beta, digits=40, **options) / expected - 1) < 1e-40
    assert sweep(name, [float(beta)], **options)[0] == pytest.approx(float(expected), rel=1e-10)


def test_a_large_population_matches_the_constant_selection_formula():
    # With Δπ = −1 at every state, φ_1 = (e − 1)/(e^N − 1).
    N = 10**5
    with mpmath.workdps(50):
        expected = (mpmath.e - 1) / (mpmath.exp(N) - 1)
        assert abs(evaluate("phi", 1, N=N, i=1, game="0,0,1,1", digits=30) / expected - 1) < 1e-30


def test_sweep_in_logarithms_does_not_overflow():
    (found,) = sweep("tN", [5000], log=True, **COEXISTENCE)
    assert found == pytest.approx(float(mpmath.log(evaluate("tN", 5000, **COEXISTENCE))), rel=1e-12)


@pytest.mark.parametrize(
    ("name", "beta", "options"),
    [
        ("tauN", 3, {"N": 20, "game": "0,0,1,1"}),
        ("rho", 3, {"N": 20, "k": 1, "game": "0,0,1,1"}),
        ("q_t", 10, {"N": 20, "i": 10, "j": 10, "t": 1, "game": "0,2,1,1"}),
        ("tN", 1e18, DILEMMA),
        ("t", 0.3, {"N": 2, "i": 1, "model": "toy", "variance": True}),
    ],
)
def test_sweeps_lose_no_digits_to_cancellation(name, beta, options):
    assert sweep(name, [beta], **options)[0] == pytest.approx(
        float(evaluate(name, beta, **options)), rel=1e-10, abs=0
    )


def test_tiny_complements_and_zeros_in_large_populations():
    assert 0 < evaluate("q_t", 10, N=200, i=100, j=100, t=1, game="0,2.1,1,1") < 1e-100
    assert 0 < evaluate("rho", 500, N=500, k=1, game="0,0,1,1") < mpmath.mpf("1e-100000")
    assert evaluate("stay", "1/3", N=3000, i=1, model="toy") == 0


def test_sweep_keeps_the_shape_and_takes_a_rate_of_zero():
    found = sweep("tN", np.array([[0, 0.5], [1, -0.5]]), N=4, i=1, model="toy")
    assert found == pytest.approx(np.array([[5, 19 / 3], [9, 4.2]]))


@pytest.mark.parametrize(
    "function", [evaluate, lambda name, beta, **rest: sweep(name, [0, beta], **rest)]
)
def test_a_negative_fitness_is_named_even_if_the_rates_are_positive(function):
    with pytest.raises(InputError, match="fitness of A is negative"):
        function("tN", 2, N=5, i=1, game="0,0,0,0", model="moran-linear")


def test_global_precision_is_left_alone(capsys):
    before = flint.ctx.prec, flint.ctx.cap, mpmath.mp.prec
    value = evaluate("tN", 0.05, digits=200, **DILEMMA)
    assert (flint.ctx.prec, flint.ctx.cap, mpmath.mp.prec) == before
    assert mpmath.nstr(value, 30) == "390.456168185868057500830504142"
    assert capsys.readouterr() == ("", "")
