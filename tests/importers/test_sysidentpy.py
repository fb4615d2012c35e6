"""An imported SysIdentPy estimator simulates as the estimator does."""

import warnings

import numpy as np
import pytest

import narmaxc
from narmaxc import NarmaxError, NarmaxWarning
from narmaxc._cli import main
from tests.support import need_module

selectors = need_module("sysidentpy.model_structure_selection")
bases = need_module("sysidentpy.basis_function")
LeastSquares = need_module("sysidentpy.parameter_estimation").LeastSquares


def generated(inputs, samples=400, feedback=1.0):
    random = np.random.default_rng(1)
    X = random.uniform(-1, 1, (samples, 2))
    y = random.normal(0, 0.05, samples)
    for k in range(2, samples):
        y[k] += 0.3 + feedback * (0.5 * y[k - 1] - 0.2 * y[k - 2])
        y[k] += (inputs > 0) * X[k - 2, 0] * (1 - 0.2 * feedback * y[k - 1]) + (inputs > 1) * 0.4 * X[
            k - 1, 1
        ] ** 2
    return X[:, :inputs] if inputs else None, y[:, None]


def fitted(X, y, selector="FROLS", **options):
    options = {"ylag": 2, "xlag": 2, "basis_function": bases.Polynomial(degree=2)} | options
    if selector in ("FROLS", "UOFR", "OSF", "OIF", "OOS", "O2S", "RMSS"):
        options = {"order_selection": False, "n_terms": 5, "estimator": LeastSquares()} | options
    estimator = getattr(selectors, selector)(**options)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        estimator.fit(X=X, y=y)
    return estimator


def assert_same_free_run(estimator, X, y):
    model = narmaxc.from_sysidentpy(estimator, sigma=0.05)
    given = estimator.max_lag
    if X is None:
        theirs = estimator.predict(y=y[:given], forecast_horizon=len(y) - given)
    else:
        theirs = estimator.predict(X=X, y=y)
    u = np.empty((len(theirs), 0)) if X is None else X
    ours = narmaxc.compile(model, method="noise-free", backend="python").simulate(u, y0=y[:given, 0])
    np.testing.assert_allclose(ours, theirs[:, 0], rtol=0, atol=1e-9)
    return model


OPTIONS = {
    "AOLS": {"k": 4},
    "ER": {"n_perm": 5, "random_state": 0},
    "MetaMSS": {"maxiter": 3, "n_agents": 4, "random_state": 0},
}


@pytest.mark.parametrize("selector", [name for name in dir(selectors) if name[0].isupper()])
def test_every_structure_selector(selector):
    X, y = generated(1, samples=120)
    assert_same_free_run(fitted(X, y, selector, **OPTIONS.get(selector, {})), X, y)


def test_several_inputs_and_a_constant():
    X, y = generated(2)
    estimator = fitted(X, y, xlag=[[1, 2], [1, 2]], n_terms=6)
    assert [0, 0] in estimator.final_model.tolist()
    assert assert_same_free_run(estimator, X, y).inputs == ("x1", "x2")


def test_no_input():
    X, y = generated(0)
    estimator = fitted(X, y, model_type="NAR", n_terms=3)
    assert assert_same_free_run(estimator, X, y).inputs == ()
    assert sigma_of(narmaxc.from_sysidentpy(estimator, y=y)) == pytest.approx(0.05, rel=0.1)


@pytest.mark.parametrize("xlag", [2, [[1, 2], [1, 2]]])
def test_no_output_terms(xlag):
    X, y = generated(1 if xlag == 2 else 2, feedback=0)
    estimator = fitted(X, y, model_type="NFIR", xlag=xlag, n_terms=3)
    assert "y[k-" not in str(assert_same_free_run(estimator, X, y))
    assert sigma_of(narmaxc.from_sysidentpy(estimator, X=X, y=y)) == pytest.approx(0.05, rel=0.1)


def test_the_saved_file_has_every_digit_and_says_where_a_free_run_starts(tmp_path):
    X, y = generated(1)
    estimator = fitted(X, y, ylag=6, n_terms=4)
    model = assert_same_free_run(estimator, X, y)
    model.save(tmp_path / "plant.narmax")
    text = (tmp_path / "plant.narmax").read_text()
    assert model.max_lag < 6 and "y0=y[:6]" in text
    assert all(repr(abs(value)) in text for value in estimator.theta.ravel().tolist())
    assert narmaxc.load(tmp_path / "plant.narmax") == model


def sigma_of(model):
    return float(str(model).rpartition(", ")[2].rstrip(")"))


def test_the_noise_level_is_that_of_their_residuals():
    X, y = generated(1)
    estimator = fitted(X, y)
    residuals = (y - estimator.predict(X=X, y=y, steps_ahead=1))[2:]
    assert sigma_of(narmaxc.from_sysidentpy(estimator, X=X, y=y)) == pytest.approx(residuals.std())
    assert sigma_of(narmaxc.from_sysidentpy(estimator, X=X[:, 0], y=y[:, 0], sigma=0.25)) == 0.25


def test_with_no_noise_level_there_is_no_noise():
    with pytest.warns(NarmaxWarning, match="no correction is possible"):
        assert narmaxc.from_sysidentpy(fitted(*generated(1))).noises == ()


def test_an_estimator_whose_terms_are_not_those_it_fitted():
    X, y = generated(2)
    with pytest.warns(NarmaxWarning) as caught:
        narmaxc.from_sysidentpy(fitted(X, y, xlag=[2, 2]), X=X, y=y)
    assert "inconsistent with itself" in str(caught[0].message)


def test_a_halved_constant():
    X, y = generated(1)
    with pytest.warns(NarmaxWarning, match="clear mean.*unbiased=True"):
        narmaxc.from_sysidentpy(fitted(X, y, estimator=LeastSquares(unbiased=True)), X=X, y=y)


@pytest.mark.parametrize("basis", ["Legendre", "Bernstein", "Bilinear", "Hermite", "Laguerre"])
def test_other_basis_functions_are_refused_by_name(basis):
    estimator = fitted(*generated(1, samples=60), basis_function=getattr(bases, basis)(degree=2), n_terms=2)
    with pytest.raises(NarmaxError, match=f"the {basis} basis function"):
        narmaxc.from_sysidentpy(estimator, sigma=1)


@pytest.mark.parametrize(
    ("inputs", "basis", "options"),
    [
        (1, {}, {}),
        (1, {"n": 3, "p": 5.0, "degree": 3, "ensemble": False}, {"model_type": "NFIR"}),
        (2, {"n": 2, "degree": 2}, {"xlag": [[2, 1], [1]], "ylag": [1, 3]}),
        (2, {"p": 3.0}, {"xlag": [2, 1]}),
        (0, {"ensemble": False}, {"model_type": "NAR"}),
        (1, {"n": 2, "ensemble": False}, {"selector": "AOLS", "k": 3}),
    ],
)
def test_a_fourier_basis(inputs, basis, options):
    X, y = generated(inputs, samples=60)
    assert_same_free_run(fitted(X, y, basis_function=bases.Fourier(**basis), **options), X, y)


def test_a_fourier_basis_behind_scalers():
    scaler = need_module("sklearn.preprocessing").StandardScaler
    X, y = generated(1, samples=60)
    X, y = 10 + 3 * X, 300 + 2 * y
    x_scaler, y_scaler = scaler().fit(X), scaler().fit(y)
    seen = {"X": x_scaler.transform(X), "y": y_scaler.transform(y)}
    estimator = fitted(**seen, basis_function=bases.Fourier(degree=2, ensemble=False))
    model = narmaxc.from_sysidentpy(estimator, sigma=0.1, x_scaler=x_scaler, y_scaler=y_scaler)
    ours = narmaxc.compile(model, "noise-free", backend="python").simulate(X, y0=y[:2])
    np.testing.assert_allclose(ours, y_scaler.inverse_transform(estimator.predict(**seen))[:, 0], rtol=1e-9)


def test_a_fourier_basis_with_other_columns_is_refused():
    class Reversed(bases.Fourier):
        def fit(self, *arguments, predefined_regressors=None):
            columns = super().fit(*arguments)[:, ::-1]
            return columns if predefined_regressors is None else columns[:, predefined_regressors]

        transform = fit

    with pytest.raises(NarmaxError, match="does not predict as the columns"):
        narmaxc.from_sysidentpy(fitted(*generated(1, samples=60), basis_function=Reversed()), sigma=1)


def test_the_table_of_a_fourier_basis_is_refused(tmp_path, capsys):
    estimator = fitted(*generated(1, samples=60), basis_function=bases.Fourier())
    results = need_module("sysidentpy.utils.display_results").results
    table = results(estimator.final_model, estimator.theta, estimator.err, estimator.n_terms)
    (tmp_path / "table.txt").write_text(str(table))
    assert main(["import", str(tmp_path / "table.txt"), "-o", str(tmp_path / "plant.narmax")]) != 0
    assert "for a Fourier basis" in capsys.readouterr().err


def test_what_is_not_a_fitted_estimator():
    with pytest.raises(NarmaxError, match="has not been fitted"):
        narmaxc.from_sysidentpy(selectors.FROLS())
    with pytest.raises(NarmaxError, match=r"pickle.*load_model"):
        narmaxc.from_sysidentpy("plant.syspy")
    with pytest.raises(NarmaxError, match="NARX does not hold a polynomial"):
        narmaxc.from_sysidentpy(need_module("sysidentpy.general_estimators").NARX())
    with pytest.raises(NarmaxError, match="from_sysidentpy"):
        narmaxc.from_fastcan(selectors.FROLS())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"sigma": -1}, "sigma must be"),
        ({"sigma": float("nan")}, "sigma must be"),
        ({"sigma": [1, 2]}, "sigma must be"),
        ({"sigma": "big"}, "sigma must be"),
        ({"X": np.zeros(9)}, "y is missing"),
        ({"y": np.zeros(9)}, "X is missing"),
        ({"X": np.zeros((9, 2)), "y": np.zeros(9)}, r"needs \(samples, 1\)"),
        ({"X": np.zeros(9), "y": np.zeros(8)}, "X has 9 rows and y has 8"),
        ({"X": np.zeros(3), "y": np.zeros(3)}, "too short"),
        ({"X": ["a"], "y": [1]}, "real numbers"),
    ],
)
def test_wrong_arguments(arguments, message):
    with pytest.raises(NarmaxError, match=message):
        narmaxc.from_sysidentpy(fitted(*generated(1, samples=60)), **arguments)


def test_the_inputs_take_the_names_of_a_data_frames_columns():
    X, y = generated(2)
    estimator = fitted(X, y, xlag=[[1, 2], [1, 2]], n_terms=4, order_selection=False)
    frame = need_module("pandas").DataFrame(X, columns=["valve", "load"])
    named, plain = (narmaxc.from_sysidentpy(estimator, X=data, y=y) for data in (frame, X))
    assert named.inputs == ("valve", "load")
    np.testing.assert_allclose(narmaxc.compile(named).simulate(frame), narmaxc.compile(plain).simulate(X))
