"""Plants on which observed samples leave a transient, and where a long run says that they rest."""

import numpy as np

import narmaxc

# Lagged noise with a mean effect, reused functions of the input, a ring, and a parameter.
NOISY = """
param a = 0.5
y[k] = 0.2 + a*y[k-1] - 0.1*y[k-2]^2 + 0.4*e[k-2]^2 + 0.2*e[k-1]*y[k-1] + e[k]
     + 0.3*tanh(u[k-1]) + 0.2*tanh(u[k-2]) + 0.1*tanh(u[k-3]) + 0.2*u[k-20]
e ~ Normal(0.1, 0.3)
"""
# A state behind a sensor, and another that nothing shows at once.
HIDDEN = """
v[k] = 0.9*v[k-1] + 0.1*u[k] - 0.02*v[k-1]^2 + w[k]
x[k] = 0.5*x[k-1] + 0.3*v[k-1]^2 + e[k]
y[k] = 2*x[k] + n[k]
w ~ Normal(0, 0.1)
e ~ Normal(0, 0.1)
n ~ Uniform(0, 0.2)
"""
# Two poles at 0.995, about 300.
SLOW = """
y[k] = 300 + 1.99*(y[k-1] - 300) - 0.990025*(y[k-2] - 300) - 1e-6*(y[k-1] - 300)^3 + 2.5e-5*u[k-1] + e[k]
e ~ Normal(0, 2e-4)
"""
WALK = "y[k] = y[k-1] + u[k] + e[k]\ne ~ Normal(0, 0.5)"


def at_the_end(simulator, u, samples=600, **options):
    """The last row of a long run at a constant input: the outputs, and then any standard deviations."""
    return rows(simulator, np.full(samples, u), **options)[-1]


def rows(simulator, u, **options):
    """The outputs, and for gaussian their standard deviations."""
    if simulator.method == "gaussian":
        return np.column_stack(simulator.simulate(u, return_std=True, **options))
    return simulator.simulate(u, **options).reshape(len(u), -1)


def in_python(text, method, depth=None):
    return narmaxc.compile(narmaxc.parse(text), method, depth, backend="python")
