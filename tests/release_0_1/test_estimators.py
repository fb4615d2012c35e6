"""from_sysidentpy and from_fastcan, on a plant whose terms and noise level are known."""

import numpy as np
import pytest

import narmaxc
from tests.release_0_1.recorded import assert_close
from tests.support import need_module

random = np.random.default_rng(0)
X, Y = random.uniform(-1, 1, (300, 1)), random.normal(0, 0.05, (300, 1))
for k in range(1, 300):
    Y[k] += X[k - 1] + 0.5 * Y[k - 1]


def noise_level(model):
    simulator = narmaxc.compile(model, "gaussian", backend="python")
    return simulator.simulate([0.0], return_std=True)[1][0]


def check(convert, estimator, free_run):
    given, estimated = convert(estimator, sigma=0.2), convert(estimator=estimator, X=X, y=Y)
    with pytest.warns(narmaxc.NarmaxWarning):
        silent = convert(estimator)
    assert (given.inputs, given.outputs) == (("x1",), ("y",))
    assert_close([noise_level(given), noise_level(silent)], [0.2, 0])
    assert noise_level(estimated) == pytest.approx(0.05, rel=0.2)
    assert_close(narmaxc.compile(given, "noise-free", backend="python").simulate(X, Y[:1]), free_run.ravel())


def test_from_sysidentpy():
    estimator = need_module("sysidentpy.model_structure_selection").FROLS(
        ylag=1,
        xlag=1,
        n_terms=2,
        order_selection=False,
        basis_function=need_module("sysidentpy.basis_function").Polynomial(2),
        estimator=need_module("sysidentpy.parameter_estimation").LeastSquares(),
    )
    estimator.fit(X=X, y=Y)
    check(narmaxc.from_sysidentpy, estimator, estimator.predict(X=X, y=Y))


def test_from_fastcan():
    estimator = need_module("fastcan.narx").make_narx(X, Y, 2, max_delay=1, poly_degree=2).fit(X, Y)
    check(narmaxc.from_fastcan, estimator, estimator.predict(X, y_init=Y[:1]))
