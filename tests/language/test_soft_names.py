"""The names of later functions, and the word `in`, stay free for a model's own use."""

import pytest

from narmaxc import NarmaxError, NarmaxWarning, from_linear, parse
from narmaxc._model.polynomial import Call

WORDS = ["tan", "atan", "arctan", "sinh", "cosh", "erf", "sigmoid", "expit", "clip", "clamp", "floor", "in"]
# Each was a model in release 0.1, whatever the word.
TEXTS = [
    "@ = 2; y[k] = @(u[k-1] + 1) + 3@ u[k] + @^2(u[k]) + @[u[k] + 1] + @{u[k]}",
    "param @ = 2; param b = 3; y[k] = b @(u[k]) + u[k]/@",
    "@ = 2; param b = 3 @ (2 + 1); y[k] = b",
    "y[k] = @(k-1) + 2 @[k] + @^2(t - 2) + @_{k-1} + @²[n]",
    "d = 2; y[k] = @(k - d - max(1, d))",
    "@(k+1) - 0.5@(k) = u(k)",
    "@(i) = @(i-1) + u(i)",
    "input u, @; y[k] = @[k]",
    "input u @; n = 3; y[k] = @(n - 1)",
    "y_k = @_k + @_{k-1}; @ ~ Normal(0, 1)",
    r"y_k = \mathrm{@}(k-1) \cdot \mathrm{@}_{k}",
    r"y_k = \sum_{@=1}^{2} @(u_{k-@})",
]


@pytest.mark.parametrize("word", WORDS)
def test_a_word_means_what_any_other_name_would(word):
    for text in TEXTS:
        model = parse(text.replace("@", word))
        assert model == parse(str(parse(text.replace("@", "mine"))).replace("mine", word)), text
        assert parse(str(model)) == model


def calls(model):
    return [atom.name for term in model._equations[0][1].terms for atom, _ in term if isinstance(atom, Call)]


@pytest.mark.parametrize(
    "text",
    [
        "k = 2; y[t] = atan(k*u[t])",
        "k = 2; y[t] = atan(k - u[t])",
        "y[k] = atan(n[k-1]); n ~ Normal(0, 1)",
        "y(k) = atan(t(k) + 1)",
        "param n = 2; y[k] = atan((n))",
        "param n = 2; y[k] = atan((n - 1))",
        "param n = 2; c = atan(n); y[k] = c",
        "atan = 2; y[k] = atan*arctan(u[k])",
        r"atan = 2; y[k] = atan \arctan(u[k])",
    ],
)
def test_a_call_may_start_with_a_letter_of_time_or_stand_beside_a_constant(text):
    model = parse(text)
    assert calls(model) == ["atan"]
    assert parse(str(model)) == model


def test_a_signal_that_may_be_meant_as_a_call_gets_a_warning():
    with pytest.warns(NarmaxWarning, match=r"for the function, write floor\(\(n"):
        assert parse("n = 2.5; y[k] = floor(n)").inputs == ("floor",)
    with pytest.raises(NarmaxError, match=r"for the function, write floor\(\(n"):
        parse("n = 2.5; y[k] = floor(n + 0.5)")


@pytest.mark.parametrize(
    "text",
    [
        "y[k] = floor[k]*floor(u[k])",
        "y[k] = floor(u[k])*floor[k]",
        "y[k] = floor(floor[k])",
        "y[k] + floor[k]*floor(u[k]) = 1",
        "y[k] + floor(u[k])*floor[k] = 1",
        "floor[k] = floor(u[k])",
        "y[k] = floor(u[k]); floor ~ Normal(0, 1)",
        "param atan = 1; y[k] = arctan(u[k])",
        "param a = 1; c = tan(a); param tan = 2; y[k] = c",
    ],
)
def test_one_model_cannot_have_a_name_both_ways(text):
    with pytest.raises(NarmaxError, match="another name"):
        parse(text)


def test_an_import_keeps_such_a_name():
    model = from_linear([1, -0.5], [0, 1], inputs=["floor"], outputs=["in"])
    assert (model.inputs, model.outputs) == (("floor",), ("in",))
