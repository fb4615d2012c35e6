"""Model-predictive control of a noisy plant, with the corrected model and with the noise-free one.

An input takes two samples to act. The noise that arrives meanwhile passes through a saturation, and so lowers
the mean output. A controller that predicts without noise misses that, and settles below its reference.
Run `python examples/mpc.py`.
"""

import sys

import numpy as np

import narmaxc

try:
    import casadi
except ImportError:
    sys.exit("This example needs casadi. With the same Python, run: python -m pip install casadi")

MODEL = narmaxc.parse("y[k] = 1.2*tanh(y[k-1]) + u[k-2] + e[k]; e ~ Normal(0, 0.6)")
HORIZON = 6
LOWEST, HIGHEST = -0.4, 0.6
HELD = 100  # samples for which the reference keeps each level
REFERENCE = np.repeat([0.7, 1.2], HELD)


def planner(step):
    """A function from the state and the coming references to the inputs that follow them best."""
    problem = casadi.Opti()
    start, wanted = problem.parameter(step.size1_in("x")), problem.parameter(HORIZON)
    inputs = problem.variable(HORIZON)
    x, cost = start, 1e-3 * casadi.sumsqr(casadi.diff(inputs))
    for k in range(HORIZON):
        x, y = step(x, inputs[k])
        cost += (y - wanted[k]) ** 2
    problem.minimize(cost)
    problem.subject_to(problem.bounded(LOWEST, inputs, HIGHEST))
    quiet = {"print_time": False, "expand": True, "error_on_fail": True}
    problem.solver("ipopt", quiet, {"print_level": 0, "sb": "yes"})
    return problem.to_function("plan", [start, wanted], [inputs])


def closed_loop(method, noise):
    """The plant's inputs and outputs, under a controller that predicts with this method."""
    model = narmaxc.to_casadi(MODEL, method)
    plan, x = planner(model.step), model.x0
    wanted = np.pad(REFERENCE, (0, HORIZON), "edge")
    u, y = [0.0, 0.0], [0.0]
    for k, e in enumerate(noise):
        u.append(float(plan(x, wanted[k : k + HORIZON])[0]))
        y.append(1.2 * np.tanh(y[-1]) + u[-3] + e)  # in place of your plant
        x = model.observe(x, u[-1], y[-1])
    return np.array(u[2:]), np.array(y[1:])


# Both controllers meet the same noise. Its mean at each level is removed, or a short run would show chance.
draws = np.random.default_rng(0).normal(0, 0.6, (len(REFERENCE) // HELD, HELD))
noise = (draws - draws.mean(axis=1, keepdims=True)).ravel()

print(f"{'model':12}{'mean error':>12}{'RMS error':>12}{'lowest u':>12}{'highest u':>12}")
for method in ("noise-free", "gaussian"):
    u, y = closed_loop(method, noise)
    error = y - REFERENCE
    figures = error.mean(), np.sqrt(np.mean(error**2)), u.min(), u.max()
    print(f"{method:12}" + "".join(f"{figure:12.3f}" for figure in figures))
