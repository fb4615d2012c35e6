"""A plant that the tests of the result and of the command share, so that its kernels are built once."""

import signal

import numpy as np

START = """\
# My plant.
param a = 0.5   # the pole
param b = 1
y[k] = a*y[k-1] + b*u[k-1] + e[k]
e ~ Normal(0, 1)
"""
# Whatever a and b are, it escapes.
HOPELESS = "param b = 1\ny[k] = 3*y[k-1]^3 + 2*y[k-1] + b*u[k-1]^2 + 1\n"


def free_run(u, first, a, b, e=0):
    y, e = np.full(len(u), float(first)), np.broadcast_to(e, len(u))
    for k in range(1, len(u)):
        y[k] = a * y[k - 1] + b * u[k - 1] + e[k]
    return y


def measured(rows=400, seed=0):
    """Of a = 0.8 and b = 0.4, with noise of 0.05."""
    u, e = np.random.default_rng(seed).normal(size=(2, rows))
    return u, free_run(u, 0, 0.8, 0.4, 0.05 * e)


def press_ctrl_c(monkeypatch, owner, name, at_call=1, again=False):
    """Send this process a real SIGINT as a function starts, and with `again` at each later call too."""
    original, calls = getattr(owner, name), []

    def interrupted(*arguments, **keywords):
        calls.append(name)
        if len(calls) == at_call or (again and len(calls) > at_call):
            signal.raise_signal(signal.SIGINT)
        return original(*arguments, **keywords)

    monkeypatch.setattr(owner, name, interrupted)
    return calls
