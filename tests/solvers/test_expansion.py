from functools import cache
from itertools import product

import pytest
import sympy
from flint import fmpq, fmpq_series

from symbolic import InputError, expand
from symbolic.api.formulas import coefficients as listed
from tests.oracle import MODELS, Oracle, coefficients, compiled, parameters, series_oracle

N, i, j, beta, u, v = sympy.symbols("N i j beta u v")
GAME = (fmpq(3, 7), fmpq(-11, 5), fmpq(13, 3), fmpq(2, 19))
ORDER = 4
INDICES = {
    **dict.fromkeys(["up", "down", "stay", "phi", "t", "tN", "t0"], "i"),
    **dict.fromkeys(["phi_ij", "t_ij", "tN_ij", "t0_ij"], "ij"),
    "r": "j",
}
oracle_for = cache(series_oracle)


def series(name, order, **options):
    return listed(
        name, order, options.pop("where", None), options.pop("route", "summation"), options
    )


@pytest.mark.parametrize("name", INDICES)
@pytest.mark.parametrize("model", MODELS[:-1])
def test_general_form_solves_the_backward_equations(model, name):
    # In four free payoffs and two states, evaluating the formula here would take minutes.
    is_huge = model == "moran-linear" and INDICES[name] == "ij"
    game = ",".join(map(str, GAME)) if is_huge else None
    terms = [compiled(term) for term in series(name, ORDER, model=model, game=game)]
    for size in range(2, 13):
        oracle = oracle_for(model, size, GAME, ORDER)
        for values in product(range(1, size), repeat=len(INDICES[name])):
            states = dict(zip(INDICES[name], values, strict=True))
            at = {"N": size, **states, **parameters(size, GAME)}
            assert [term(at) for term in terms] == coefficients(
                oracle.value(name, **states), ORDER
            ), at


@pytest.mark.parametrize("model", MODELS)
def test_numbers_for_the_indices_and_the_absorbing_states(model):
    size = 4
    oracle = oracle_for(model, size, GAME, ORDER)
    for name, indices in INDICES.items():
        for values in product((0, 1, 3, 4), repeat=len(indices)):
            states = dict(zip(indices, values, strict=True))
            if (name[:2], states.get("i")) not in (("tN", 0), ("t0", size)):
                found = [
                    compiled(c)(parameters(size, GAME))
                    for c in series(name, 2, N=size, model=model, **states)
                ]
                assert found == coefficients(oracle.value(name, **states), 2), (name, states)


@pytest.mark.parametrize(
    "given", [{"N": 7}, {"i": 3}, {"j": 2}, {"N": 7, "j": 2}, {"i": 3, "j": 2}]
)
def test_any_mix_of_numbers_and_symbols(given):
    at = {"N": 7, "i": 3, "j": 2, **parameters(7, GAME)}
    expected = oracle_for("moran", 7, GAME, ORDER).value("tN_ij", 3, 2)
    point = {sympy.Symbol(name): sympy.Rational(str(value)) for name, value in at.items()}
    assert [str(c.subs(point)) for c in series("tN_ij", 2, **given)] == list(
        map(str, coefficients(expected, 2))
    )


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("name", ["phi", "t", "tN", "t0"])
def test_the_two_routes_agree(model, name):
    routes = (
        expand(name, 2, N=4, i=2, model=model, route=route) for route in ("summation", "exact")
    )
    assert sympy.expand(next(routes) - next(routes)) == 0


def test_reference_series():
    second = (
        -N
        * (N - 1)
        * (N - 2)
        * ((N + 3) * v * (N * u + v) / 72 + (59 * N**3 + 207 * N**2 - 32 * N - 60) * u**2 / 21600)
    )
    assert sympy.expand(series("tN", 2, i=1)[2] - second) == 0
    assert series("tN", 2, N=10, i=1)[2] == -2644 * u**2 - 1300 * u * v - 130 * v**2
    fermi = 2 * N * (N - 1) - N * (N - 1) * (N**2 + N - 6) * u * beta / 18
    assert sympy.expand(expand("tN", 1, i=1, model="fermi") - fermi) == 0


def test_a_million_needs_no_harmonic_number():
    general = expand("tN", 3, i=1).subs(N, 10**6)
    assert sympy.expand(expand("tN", 3, i=1, N=10**6) - general) == 0


def test_a_long_harmonic_number_stays_a_symbol():
    (neutral,) = series("t", 0, N=10**6, i=1)
    assert str(neutral) == "1000000*harmonic(999999)"


def test_two_states_give_cases_unless_a_side_is_chosen():
    assert isinstance(expand("t_ij", 1), sympy.Piecewise)
    assert expand("t_ij", 0, where="i>j") == N * (N - i) / (N - j)
    assert expand("t_ij", 0, where="i=j") == N
    assert expand("phi_ij", 0, where="j=N") == i / N


def test_moments_as_series():
    oracle = oracle_for("fermi", 5, GAME, ORDER)
    found = [
        compiled(c)(parameters(5, GAME)) for c in series("tN", 3, N=5, i=2, moment=3, model="fermi")
    ]
    assert found == coefficients(oracle.moment("N", 2, 3), 3)


OWN_RULES = {
    "three players": (
        "i*(N-i)/N**2/(1 + exp(-beta*(s*(i-1)*(i-2)/((N-1)*(N-2)) + 1)))",
        "i*(N-i)/N**2/(1 + exp(beta*(s*(i-1)*(i-2)/((N-1)*(N-2)) + 1)))",
    ),
    "death-birth": (
        "(N-i)/N * i*exp(beta*s*i)/(i*exp(beta*s*i) + N-i-1)",
        "i/N * (N-i)/((i-1)*exp(beta*s*i) + N-i)",
    ),
    "constant fitness": (
        "(1+beta)*i/((1+beta)*i + N-i) * (N-i)/N",
        "(N-i)/((1+beta)*i + N-i) * i/N",
    ),
    "random walk": ("(1 + beta*s)/3", "1/3 + 0*beta"),
}


@pytest.mark.parametrize("rule", OWN_RULES)
def test_own_rates_get_closed_forms(rule):
    up, down = OWN_RULES[rule]
    terms = {
        name: [compiled(c) for c in series(name, 3, up=up, down=down)]
        for name in ("phi", "t", "tN")
    }
    for size in range(3, 8):
        names = {
            "N": fmpq(size),
            "s": fmpq(2, 7),
            "beta": fmpq_series([0, 1], prec=4),
            "exp": fmpq_series.exp,
        }
        texts = [text.replace("1/3", "N/N/3") for text in (up, down)]
        oracle = Oracle(
            size, lambda k, names=names, texts=texts: [eval(x, {**names, "i": k}) for x in texts]
        )
        for name, start in product(terms, range(1, size)):
            found = [term({**names, "i": start}) for term in terms[name]]
            assert found == coefficients(oracle.value(name, start), 3)


@pytest.mark.parametrize(
    ("up", "down", "cause"),
    [
        ("exp(beta/i)/3", "1/3", "not polynomials in i"),
        ("(1+beta)/2/2", "1/3", "differ at beta = 0"),
        ("i/N*(1+beta)/3", "0", "differ at beta = 0"),
    ],
)
def test_without_a_closed_form_it_says_why_and_works_at_one_size(up, down, cause):
    with pytest.raises(InputError, match=cause):
        expand("t", 1, up=up, down=down)
    at_size = expand("t", 2, N=4, i=1, up=up, down=down)
    assert sympy.expand(at_size - expand("t", 2, N=4, i=1, up=up, down=down, route="exact")) == 0


def test_a_rate_that_starts_at_first_order_loses_no_term():
    # φ_1 = up/(up + down) at N = 2.
    assert (
        expand("phi", 2, N=2, i=1, up="beta", down="beta + beta**2")
        == sympy.Rational(1, 2) - beta / 4 + beta**2 / 8
    )


@pytest.mark.parametrize(
    "options", [{"order": 65, "N": 5, "i": 1}, {"order": 33}, {"order": 1, "N": 10**19}]
)
def test_limits_are_refused(options):
    with pytest.raises(InputError, match="the limit is"):
        expand("tN", **options)
