"""The reference's filter, against truths that are computed in other ways."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import narmaxc
from narmaxc._reference.filter import ReferenceFilter
from narmaxc._reference.simulator import Reference
from tests.support import example

NAN = np.nan
LINEAR = """
x[k] = 0.7*x[k-1] - 0.2*x[k-3] + 0.1*y[k-1] + u[k] + w[k] + 0.5*e[k-2]
y[k] = 2*x[k] + e[k] - 0.4*w[k-1]
w ~ Uniform(-1, 2); e ~ Normal(0.1, 0.5)
"""


def linear_signals(u):
    """LINEAR's outputs. Each is a row: its mean, then its weight on each draw of noise."""
    n, pad = len(u), 3
    unit = np.eye(1 + 2 * n)
    x, y, w, e = np.zeros((4, pad + n, 1 + 2 * n))
    for k in range(n):
        t = pad + k
        w[t] = 0.5 * unit[0] + np.sqrt(0.75) * unit[1 + 2 * k]
        e[t] = 0.1 * unit[0] + 0.5 * unit[2 + 2 * k]
        x[t] = 0.7 * x[t - 1] - 0.2 * x[t - 3] + 0.1 * y[t - 1] + u[k] * unit[0] + w[t] + 0.5 * e[t - 2]
        y[t] = 2 * x[t] + e[t] - 0.4 * w[t - 1]
    return np.stack([x[pad:], y[pad:]], axis=1)


def given(signals, seen, values):
    """The means and variances of `signals`, given the values of those `seen`, by least squares."""
    inverse = np.linalg.pinv(seen[:, 1:])
    unexplained = signals[:, 1:] - signals[:, 1:] @ inverse @ seen[:, 1:]
    return signals[:, 0] + signals[:, 1:] @ inverse @ (values - seen[:, 0]), np.square(unexplained).sum(
        axis=1
    )


def test_on_a_linear_model_it_is_the_least_squares_estimate_from_all_measurements_so_far():
    random = np.random.default_rng(0)
    u, measured = random.normal(size=16), random.normal(size=(16, 2))
    measured[random.random((16, 2)) < [0.7, 0.3]] = NAN
    signals, is_seen = linear_signals(u), np.isfinite(measured)
    machine = ReferenceFilter(narmaxc.parse(LINEAR))
    for k in range(len(u)):
        before, after = (
            given(signals[k], signals[:n][is_seen[:n]], measured[:n][is_seen[:n]]) for n in (k, k + 1)
        )
        assert_allclose([machine.step(u[k]), machine.variance()], before, atol=1e-12)
        innovations = np.nan_to_num((measured[k] - before[0]) / np.sqrt(before[1]))
        assert_allclose(machine.update(measured[k]), innovations, atol=1e-12)
        assert_allclose([machine.mean(), machine.variance()], after, atol=1e-12)


@pytest.mark.parametrize("nothing", [NAN, np.inf, -np.inf])
def test_with_nothing_measured_it_is_gaussian(nothing):
    model = narmaxc.parse(str(example("coloured")).replace("Normal(0,", "Laplace(0.1,"))
    machine, gaussian = ReferenceFilter(model), Reference(model, "gaussian", 0)
    for u in np.linspace(0, 0.5, 8):
        assert machine.step(u) == gaussian.step(u)
        assert machine.update(nothing) == [0 if np.isnan(nothing) else nothing]
        assert machine.variance() == gaussian.variance()


def test_a_lagged_noise_is_normal_about_its_estimate_once_there_is_a_measurement():
    model = narmaxc.parse("y[k] = e[k] + w[k]; z[k] = e[k-1]^3; e ~ Exponential(1); w ~ Normal(0, 1)")
    machine = ReferenceFilter(model)
    machine.step()
    assert machine.step()[1] == pytest.approx(6)
    machine.update([4.0, NAN])
    mean, variance = 2.5, 0.5
    assert machine.step()[1] == pytest.approx(mean**3 + 3 * mean * variance)


def test_a_measurement_of_what_is_certain_by_then_changes_nothing_else():
    machine = ReferenceFilter(narmaxc.parse("x[k] = 0.5*x[k-1] + e[k]; y[k] = x[k]/3; e ~ Normal(0, 2)"))
    machine.step()
    assert_allclose(machine.update([1.0, 5.0]), [0.5, 7.5])
    assert (machine.mean(), machine.variance()) == ([1, 5], [0, 0])


def test_an_output_with_no_noise_is_replaced_or_solved_or_moved():
    machine = ReferenceFilter(narmaxc.parse("x[k] = 0.5*x[k-1] + u[k]; y[k] = 2*x[k]; z[k] = x[k]^2"))
    assert machine.step(1.0) == [1, 2, 1]
    machine.update([NAN, 6.0, NAN])
    assert machine.mean() == [3, 6, 9]
    machine.observe(0.0, [1.0, 0.0, 10.0])
    machine.update([2.0, NAN, NAN])
    assert machine.mean() == [2, 2, 13]
