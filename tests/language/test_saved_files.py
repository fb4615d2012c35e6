"""A model file of an earlier release opens, with the meaning that it had."""

from pathlib import Path

import pytest

from narmaxc import load, parse
from narmaxc._model.model import value_at

FILE = Path(__file__).with_name("release_0_1.narmax")
MEANING = """
param a = -0.1
param sigma = 0.3
input valve, u10, spare, u1, u2, Δp
y[k] = 2.5*valve[k] + a*y[k-1]^2 + 0.2*u10[k-1]*e[k-2] + 2.5*a*u2[k] + u1[k]/a + e[k]
p[k] = 0.5*p[k-1] - 2*y[k-1]^2 - 4*y[k-1] - 2 + 0.25*u1[k-3] - 0.25 + 0.2 + 3*e[k-1] + 5*u2[k]
     - 1.5*u1[k]^2 + 6.283185307179586 + y[k-3]^2
q[k] = -1.5*q[k-1]^3 + 0.002*Δp[k] + 0.125*Δp[k-2] + ξ[k]
r[k] = sin(u1[k]) + cos(a) + tanh(y[k-9]) + exp(u1[k]) + log(u2[k]) + sqrt(u2[k-1]) + abs(u1[k])
     + sign(u1[k]) + min(u1[k], 1) + max(0, u2[k]) + 3.5
s[k] = w1[k] + w2[k] + w3[k] + w4[k] + w5[k] + w6[k] + w7[k] + w8[k] + w9[k] + w10[k] + w11[k] + w12[k]
"""
MEANS_AND_VARIANCES = {
    "e": (0, 0.09),
    "ξ": (1, 0.25),
    "w1": (1, 4 / 3),
    "w2": (1, 8),
    "w3": (0.25, 0.0625),
    "w4": (4, 16),
    "w5": (6, 18),
    "w6": (0.5, 0.125),
    "w7": (0.25, 0.0375),
    "w8": (2, 2),
    "w9": (0.25, 0.1875),
    "w10": (0, 1.5),
    "w11": (1, 6),
    "w12": (0.5, 0.75),
}


def test_its_signals_parameters_and_equations():
    model = load(FILE)
    assert model.inputs == ("valve", "u10", "spare", "u1", "u2", "Δp")
    assert model.outputs == ("y", "p", "q", "r", "s")
    assert model.params == {"a": -0.1, "sigma": 0.3}
    noises = "".join(f"{name} ~ Normal(0, 1)\n" for name in MEANS_AND_VARIANCES)
    assert model._equations == parse(MEANING + noises)._equations


def test_its_noises():
    model = load(FILE)
    assert model.noises == tuple(MEANS_AND_VARIANCES)
    for name, noise in model._noises:
        found = [value_at(moment, model.params) for moment in (noise.moment(1), noise.central_moment(2))]
        assert found == pytest.approx(MEANS_AND_VARIANCES[name]), name


def test_a_comment_in_another_encoding_does_not_garble_the_equation(tmp_path):
    (tmp_path / "mixed.narmax").write_bytes("# 20 °C\n".encode("cp1252") + "y[k] = 2·u[k]²\n".encode())
    assert load(tmp_path / "mixed.narmax") == parse("y[k] = 2*u[k]^2")
