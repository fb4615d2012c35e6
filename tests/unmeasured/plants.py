"""Models with unmeasured outputs, and their true runs from plain loops."""

import numpy as np

import narmaxc

STATE_SPACE = narmaxc.parse(
    "x[k+1] = 0.9*x[k] + u[k] + w[k]; y[k] = 2*x[k] + 0.5*u[k] + e[k]; w ~ Normal(0, 0.1); e ~ Normal(0, 0.2)"
)
# Two slow lags in series, about 300. The sensor shows the second, and nothing shows the first.
SLOW = narmaxc.parse(
    "a[k] = 0.999*a[k-1] + 0.3 + 0.01*u[k-1]; b[k] = 0.98*b[k-1] + 0.02*a[k-1]; y[k] = b[k] + e[k]\n"
    "e ~ Normal(0, 0.05)"
)
# With a given, b has a pole at 1.8, though the plant is stable.
COMPANION = "a[k] = b[k-1]; b[k] = -0.9*a[k-1] + 1.8*b[k-1] + u[k-1]"


def inputs(samples):
    return np.random.default_rng(1).normal(size=samples)


def slow_run(u, a=280.0, b=290.0):
    """The rows (a, b, y) of SLOW, with no noise."""
    rows = []
    for value in u:
        rows.append((a, b, b))
        a, b = 0.999 * a + 0.3 + 0.01 * value, 0.98 * b + 0.02 * a
    return np.array(rows)


def in_python(model, method="noise-free", depth=None):
    return narmaxc.compile(
        narmaxc.parse(model) if isinstance(model, str) else model, method, depth, backend="python"
    )
