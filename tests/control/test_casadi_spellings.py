"""CasADi's spelling of every row of the table of functions."""

import math

import numpy as np
import pytest

from narmaxc._backends.casadi_functions import spelt
from narmaxc._model.functions import FUNCTIONS, OR_ELSE, POWER, apply
from tests.program.test_functions import EXTREME, ORDINARY, assert_value, each_row, points, smooth_points
from tests.support import need_module

casadi = need_module("casadi")


def with_derivatives(name):
    """From a point to the value, the slopes in forward and in reverse mode, and the second derivatives."""
    x = casadi.SX.sym("x", len(FUNCTIONS[name].arguments))
    value = spelt(casadi, name, *casadi.vertsplit(x))
    forward = casadi.jtimes(value, x, casadi.SX.eye(x.numel()))
    function = casadi.Function(
        "f", [x], [value, forward, casadi.gradient(value, x), casadi.hessian(value, x)[0]]
    )
    return lambda point: [result.full().ravel() for result in function(point)]


@each_row
def test_casadi_gives_the_value(name):
    function = with_derivatives(name)
    for point in points(name, EXTREME):
        assert_value(name, point, function(point)[0].item())


@each_row
def test_a_nan_is_passed_on(name):
    function = with_derivatives(name)
    for point in points(name, (*ORDINARY, math.nan)):
        if any(map(math.isnan, point)):
            expected = apply(name, *point) if name == OR_ELSE else math.nan
            np.testing.assert_equal(function(point)[0].item(), expected, str(point))


@each_row
def test_casadi_finds_the_slopes_of_the_table(name):
    function = with_derivatives(name)
    for point in smooth_points(name):
        _, forward, reverse, _ = function(point)
        slopes = FUNCTIONS[name].slopes(apply, apply(name, *point), *point)
        np.testing.assert_allclose([forward, reverse], [slopes, slopes], rtol=1e-12, atol=1e-15)


@each_row
def test_derivatives_are_finite_wherever_the_value_is(name):
    function = with_derivatives(name)
    for point in points(name, (*ORDINARY, -1000.0, 1000.0) if name != POWER else ORDINARY):
        value, *derivatives = function(point)
        # A negative base has a power only at whole exponents, and so no slope by the exponent.
        if np.isfinite(value) and not (name == POWER and point[0] < 0):
            assert np.isfinite(np.concatenate(derivatives)).all(), point


@pytest.mark.parametrize(
    ("name", "point", "slope", "curvature"),
    [("sigmoid", [0], 0.25, 0), (POWER, [0, 1], 1, 0), (POWER, [0, 2], 0, 2), (POWER, [0, 2.3], 0, 0)],
)
def test_derivatives_are_right_where_a_spelling_changes_branch(name, point, slope, curvature):
    _, forward, reverse, second = with_derivatives(name)(point)
    assert (forward[0], reverse[0], second[0]) == (slope, slope, curvature)
