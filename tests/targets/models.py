"""Models that between them have every shape of interface, and names that are awkward somewhere."""

import numpy as np

import narmaxc

# Several inputs and outputs, parameters, an input at lag 0, a ring, and functions from libm.
AWKWARD = """
param class = 0.5
param σ = 0.2
input int, Δp
y1[k] = class*y1[k-1] - 0.1*I[k-2]^2 + sin(int[k]) + 0.3*Δp[k-20] + e[k]
I[k] = 0.4*I[k-1] + 0.2*y1[k-1]*Δp[k-1] + 0.1*tanh(int[k-1]) + 0.3*e[k-1]^2 + w[k]
e ~ Normal(0, σ)
w ~ Uniform(-0.2, 0.4)
"""
# No output depends on an input of its own sample.
LAGGED = """
param a = 0.6
y[k] = 0.2 + a*y[k-1] - 0.1*y[k-2]^2 + u[k-1] + e[k]
e ~ Normal(0, 0.3)
"""
NO_INPUT = """
y[k] = 1 + 0.5*y[k-1] - 0.1*y[k-1]^2 + e[k]
e ~ Normal(0, 0.3)
"""
EXPLOSIVE = "y[k] = u[k] + y[k-1]^2"
HOSTILE_NAME = '''my-plant <&> */ """ \'\'\' --> {{7}} %s \\\n#error Δp'''
METHODS = ["noise-free", "truncated", "l-approx", "l-stable", "gaussian"]
TOLERANCE = {"float64": 1e-12, "float32": 2e-5}


def inputs(model, samples):
    """A row for each sample and a column for each input."""
    return np.random.default_rng(1).uniform(-0.5, 0.5, (samples, len(model.inputs)))


def expected(model, u, method="l-stable", **options):
    """The reference implementation's outputs, followed for gaussian by their standard deviations."""
    simulator = narmaxc.compile(model, method, backend="reference")
    if method == "gaussian":
        return np.column_stack(simulator.simulate(u, return_std=True, **options))
    return simulator.simulate(u, **options).reshape(len(u), -1)
