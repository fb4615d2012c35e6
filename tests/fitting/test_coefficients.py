"""Which numbers of a model are free, and what they are called."""

import pytest

import narmaxc
from narmaxc import NarmaxError
from narmaxc._language.tuning.opened import opened


def unknowns(text, free=None):
    ready = opened(narmaxc.parse(text), free)
    return {name: ready.model.params[parameter] for name, parameter in ready.free.items()}


@pytest.mark.parametrize(
    ("right", "expected"),
    [
        ("2 + u[k] - y[k-2] + 0*u[k-2]", {"1": 2, "u[k]": 1, "y[k-2]": -1, "u[k-2]": 0}),
        ("u[k]/4 + 3*10^-2*y[k-1]*y[k-1]", {"u[k]": 0.25, "y[k-1]^2": 0.03}),
        ("0.2*(y[k-1] - 300)^3", {"(y[k-1] - 300)^3": 0.2}),
        ("0.5*(u[k] - y[k-1])", {"(u[k] - y[k-1])": 0.5}),
        ("0.1*(2*u[k] - 3*y[k-1])", {"u[k]": 2, "y[k-1]": -3}),
        ("0.3*tanh(2*u[k])", {"tanh(2*u[k])": 0.3, "u[k] in tanh(...)": 2}),
        ("tanh(2*u[k] - 3)", {"tanh(2*u[k] - 3)": 1, "u[k] in tanh(...)": 2, "1 in tanh(...)": -3}),
        ("0.3*exp(2*u[k] - 3)", {"exp(2*u[k] - 3)": 0.3, "u[k] in exp(...)": 2}),
        ("0.3*abs(2*u[k])^1.5", {"abs(2*u[k])^1.5": 0.3}),
        ("0.3*log(2*u[k])", {"log(2*u[k])": 0.3}),
        ("0.3*(2*u[k] > 1) + sign(2*u[k])", {"(2*u[k] > 1)": 0.3, "sign(2*u[k])": 1}),
        ("0.5*max(u[k] - 10, 3)", {"max(u[k] - 10, 3)": 0.5}),
        ("clip(2*u[k], -3, 3)", {"u[k] in clip(...)": 2}),
        ("3*u[k]/(2 + u[k])", {"u[k]/(2 + u[k])": 3, "1 in u[k]/(...)": 2}),
        ("3/(1 + 2*u[k])", {"1/(1 + 2*u[k])": 3, "u[k] in 1/(...)": 2}),
        ("(0.5 + 0.1*y[k-1])*u[k]", {"1 in (...)*u[k]": 0.5, "y[k-1] in (...)*u[k]": 0.1}),
        ("0.1*u[k] + 0.2*u[k]", {"u[k]": 0.1}),
        ("y[k-1] + 0.1*(2*u[k] - 3*y[k-1])", {"u[k]": 2, "y[k-1] #2": -3}),
        ("2 + 3*(u[k] - 3000) + (u[k] - 3000)^3", {"1": 2, "(u[k] - 3000)": 3, "(u[k] - 3000)^3": 1}),
    ],
)
def test_every_coefficient_is_free_and_none_is_redundant(right, expected):
    assert unknowns(f"y[k] = {right}") == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2*y[k] - 0.6*y[k-1] = u[k]", {"y[k-1]": -0.6, "u[k]": 1}),
        ("d = 1; y[k+d] = 0.6*y[k] + 0.2*sin u[k-d]", {"y[k]": 0.6, "sin(u[k-1])": 0.2}),
        ("x[k] = 2*u[k]; y[k] = 3*x[k-1]", {"x: u[k]": 2, "y: x[k-1]": 3}),
        ("param a = 0.5; y[k] = a*y[k-1] + 2*u[k]", {"a": 0.5}),
        ("a = 0.5; y[k] = a*y[k-1] + 2*(1 - a)*u[k]", {"a": 0.5}),
        ("Ts = 0.01; tau = 0.1; a = exp(-Ts/tau); y[k] = a*y[k-1] + (1 - a)*u[k]", {"tau": 0.1}),
        ("Ts = 0.01; y[k] = Ts*0.5*u[k]", {"u[k]": 0.5}),
        ("n = 2; y[k] = n*u[k]^n", {"u[k]^2": 1}),
        ("d = 2; b = d/4; y[k] = b*u[k-d]", {"u[k-2]": 1}),
        ("top = 2; u in [0, top]; y[k] = u[k]/top", {"u[k]": 1}),
        (r"n = 2; a1 = 0.1; a2 = 0.2; y(k) = \sum_{i=1}^{n} a_i y(k-i)", {"a1": 0.1, "a2": 0.2}),
        ("y[k] = e[k-1] + 0.1*e[k] + u[k]*e[k]; e ~ Normal(0, 1)", {"e[k-1]": 1, "u[k]*e[k]": 1}),
        ("y[k+1] = 0.9*y[k] + w[k]; w ~ Normal(0, 1)", {"y[k]": 0.9}),
        ("y[k] = 0.1*(2*u[k] + w[k]); w ~ Normal(0, 1)", {"u[k]": 2}),
    ],
)
def test_constants_noises_and_left_sides(text, expected):
    assert unknowns(text) == expected


MIXED = "param a = 0.5; b = 2; c = 1 - a; d = 1; y[k] = a*y[k-1] + b*u[k-d] + 3*u[k]*y[k-2] + max(u[k], 1)"


@pytest.mark.parametrize(
    "free",
    ["b, u[k]*y[k-2],max(u[k], 1)", ["b", "y(k - 2) * u(k)", "max(u[k],1)"]],
)
def test_free_names_constants_and_coefficients(free):
    assert unknowns(MIXED, free) == {"b": 2, "u[k]*y[k-2]": 3, "max(u[k], 1)": 1}


@pytest.mark.parametrize(
    ("free", "message"),
    [
        ("u[k]*y[k-3]", r"no parameter, constant or coefficient named(.|\n)*did you mean u\[k\]\*y\[k-2\]"),
        ("a, b, a", "a is named twice"),
        ([], "names nothing"),
        (" ", "names nothing"),
        ("a,,b", "is empty"),
        (3, "type int"),
        ({"a": 1}, "type dict"),
        (["a", 1], "must hold names, not 1"),
        ("c", "c follows from a"),
        ("d", "a lag cannot depend on a parameter(.|\n)*leave it out of free"),
    ],
)
def test_a_wrong_choice_is_refused(free, message):
    with pytest.raises(NarmaxError, match=message):
        unknowns(MIXED, free)


def test_a_model_with_nothing_to_fit_is_refused():
    with pytest.raises(NarmaxError, match="no coefficient to fit"):
        unknowns("y[k] = e[k]; e ~ Normal(0, 1)")


def test_the_opened_model_keeps_ranges_and_centres_and_avoids_the_users_names():
    model = narmaxc.parse("param fit_c1 = 1 in [0, 2]; y[k] = fit_c1*u[k] + 0.2*(y[k-1] - 300)^3")
    ready = opened(model, ["fit_c1", "(y[k-1] - 300)^3"])
    assert sorted(ready.model.params.values()) == [0.2, 1]
    assert ready.model.ranges == {"fit_c1": (0, 2)}
    assert ready.model._centres == (("y", 300),)


def test_900_coefficients_open_and_1000_are_refused():
    def text(count):
        return "y[k] = " + " + ".join(f"0.5*u[k-{lag}]" for lag in range(count))

    assert len(unknowns(text(900))) == 900
    with pytest.raises(NarmaxError, match="1,000 coefficients are too many"):
        unknowns(text(1000))
