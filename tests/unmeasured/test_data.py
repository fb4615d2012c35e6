"""Files and tables that have columns for only some of the outputs."""

import json

import numpy as np
import pytest

import narmaxc
from narmaxc._cli import main
from narmaxc._data.sources import Sources
from tests.unmeasured.plants import SLOW, inputs, slow_run


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("both.csv", [[1, 5], [2, 6]], delimiter=",", header="u,y", comments="")
    np.savez("both.npz", u=[1, 2], y=[5, 6])
    np.savetxt("u.txt", [1, 2])
    np.savetxt("y.txt", [5, 6])


@pytest.mark.parametrize(
    ("files", "columns"),
    [
        (["both.csv"], []),
        (["both.csv", "both.npz"], []),
        (["u.txt", "y.txt"], []),
        ([], ["u=u.txt", "y=y.txt"]),
        (["both.csv"], ["u=u.txt"]),
    ],
)
def test_an_output_with_no_column_is_nan_and_is_named_once(folder, files, columns):
    with pytest.warns(
        narmaxc.NarmaxWarning, match="no column for x, z, which are taken as unmeasured"
    ) as said:
        pieces = list(Sources(files, columns).experiments(["u"], ["x", "y", "z"], True))
    assert len(said) == 1
    for piece in pieces:
        np.testing.assert_array_equal(piece.y, [[np.nan, 5, np.nan], [np.nan, 6, np.nan]])


@pytest.mark.parametrize(
    ("outputs", "columns", "partly"), [("xz", [], True), ("xy", ["x=level"], True), ("xy", [], False)]
)
def test_a_column_that_is_needed_or_named_must_be_there(folder, outputs, columns, partly):
    with pytest.raises(narmaxc.NarmaxError, match=r"no (such )?column"):
        list(Sources(["both.csv"], columns).experiments(["u"], list(outputs), True, partly))


def test_the_commands_start_from_the_measured_output_and_score_only_that(folder, capsys):
    u, noise = inputs(400), 0.05 * np.random.default_rng(4).normal(size=400)
    truth = slow_run(u)
    y = truth[:, 2] + noise
    y[200] = np.nan
    np.savetxt("slow.csv", np.column_stack([u, y]), delimiter=",", header="u,y", comments="")
    SLOW.save("slow.narmax")

    assert main(["validate", "slow.narmax", "slow.csv", "--json"]) == 0
    out, err = capsys.readouterr()
    result = json.loads(out)
    assert err.count("no column for a, b") == 1
    assert (list(result["outputs"]), result["warmup"], result["missing"]) == (["y"], 41, 1)
    assert result["outputs"]["y"]["free_run_rmse"] < 0.1  # the plant moves by 7
    assert result["outputs"]["y"]["declared_std"] == pytest.approx(0.05)

    assert main(["simulate", "slow.narmax", "slow.csv", "--warmup", "60", "--backend", "python"]) == 0
    out, err = capsys.readouterr()
    np.testing.assert_allclose(np.loadtxt(out.splitlines()[1:], delimiter=","), truth, atol=0.2)
    assert "y: RMSE" in err and "no RMSE" not in err


def test_compare_takes_the_models_own_error_from_the_measured_output():
    model, u = narmaxc.parse("v[k] = u[k]^2; y[k] = v[k] + e[k]; e ~ Normal(0, 1)"), inputs(50)
    result = narmaxc.compare(model, u, y={"y": u**2 + 0.5}, runs=1000)
    assert (result.rows[0].rmse, result.missing) == (pytest.approx(0.5), 0)
