"""Filters in plain NumPy that share nothing with narmaxc but the parsed model."""

import itertools

import numpy as np

from narmaxc._model.polynomial import Call, Signal

FUNCTIONS = {
    "tanh": np.tanh,
    "sin": np.sin,
    "abs": np.abs,
    "min": np.minimum,
    "max": np.maximum,
    "1/": np.reciprocal,
}


def evaluate(polynomial, values):
    """`values` has an array or a number for each Signal, and for each parameter's name."""
    total = 0.0
    for monomial, coefficient in polynomial.terms.items():
        term = float(coefficient)
        for atom, power in monomial:
            if isinstance(atom, Call):
                factor = FUNCTIONS[atom.name](*(evaluate(each, values) for each in atom.arguments))
            else:
                factor = values[atom if isinstance(atom, Signal) else atom.name]
            term = term * factor**power
        total = total + term
    return total


def advance(model, values, u, k):
    """Add the outputs of sample k to `values`, which has the past, the parameters and this sample's noise."""
    for (j, name), lag in itertools.product(enumerate(model.inputs), range(model.max_lag + 1)):
        values[Signal(name, lag)] = u[k - lag, j] if lag <= k else 0.0
    for name in model._chains.order:
        values[Signal(name, 0)] = evaluate(model._chains.equations[name], values)


def held(model):
    """The signals that a filter must know after a sample: its outputs, and all that later samples read."""
    reads = {signal for _, equation in model._equations for signal in equation.signals()}
    older = {Signal(name, j) for name, lag in reads if name not in model.inputs for j in range(lag)}
    newest = [Signal(name, 0) for name in model.outputs]
    return newest + sorted(older - set(newest))


def normal_noise(model, name, params):
    noise = dict(model._noises)[name]
    return evaluate(noise.moment(1), params), np.sqrt(evaluate(noise.central_moment(2), params))


def noisy_run(model, u, seed=0, params=None):
    """The outputs of one run from rest, with normal noise."""
    random, params = np.random.default_rng(seed), {**model.params, **(params or {})}
    past, rows = dict.fromkeys(held(model), 0.0), []
    for k in range(len(u)):
        values = {**params, **{Signal(name, lag + 1): value for (name, lag), value in past.items()}}
        values |= {Signal(e, 0): random.normal(*normal_noise(model, e, params)) for e in model.noises}
        advance(model, values, u, k)
        past = {signal: values[signal] for signal in past}
        rows.append([values[Signal(name, 0)] for name in model.outputs])
    return np.array(rows, float)


def assumed_density(model, u, y, params=None, nodes=4, rules=None):
    """Mean and std before each update, and mean and std after it, by a tensor grid of Gauss-Hermite nodes.

    `rules` gives the nodes and weights of each noise that is not normal.
    """
    params, signals, outputs = {**model.params, **(params or {})}, held(model), len(model.outputs)
    hermite, weights = np.polynomial.hermite_e.hermegauss(nodes)
    weights = weights / weights.sum()
    noise_rules = []
    for name in model.noises:
        mean, std = normal_noise(model, name, params)
        noise_rules.append((rules or {}).get(name, (mean + std * hermite, weights)))
    mean, covariance, rows = np.zeros(len(signals)), np.zeros((len(signals),) * 2), []
    for k in range(len(u)):
        variances, axes = np.linalg.eigh(covariance)
        root = (axes * np.sqrt(np.abs(variances)))[:, variances > 1e-15 * variances.max()]
        grid = [(hermite, weights)] * root.shape[1] + noise_rules
        points = np.array([each.ravel() for each in np.meshgrid(*(x for x, _ in grid), indexing="ij")])
        mass = np.prod([each.ravel() for each in np.meshgrid(*(w for _, w in grid), indexing="ij")], axis=0)
        past = mean[:, None] + root @ points[: root.shape[1]]
        values = {**params, **{Signal(name, lag + 1): past[i] for i, (name, lag) in enumerate(signals)}}
        values |= {Signal(name, 0): points[root.shape[1] + i] for i, name in enumerate(model.noises)}
        advance(model, values, u, k)
        cloud = np.array([values[signal] + 0 * mass for signal in signals])
        mean = cloud @ mass
        covariance = (cloud - mean[:, None]) * mass @ (cloud - mean[:, None]).T
        before = mean[:outputs], np.sqrt(np.diag(covariance)[:outputs])
        seen = np.flatnonzero(~np.isnan(y[k]))
        gain = covariance[:, seen] @ np.linalg.pinv(covariance[np.ix_(seen, seen)], rcond=1e-13)
        mean, covariance = mean + gain @ (y[k, seen] - mean[seen]), covariance - gain @ covariance[seen]
        rows.append([*before, mean[:outputs], np.sqrt(np.abs(np.diag(covariance)[:outputs]))])
    return np.array(rows).transpose(1, 0, 2)


def filtered(simulator, u, y, params=None):
    """The same four arrays from a stream, and then its normalised innovations."""
    stream, rows = simulator.stream(params, filter=True), []
    for inputs, measured in zip(u, y, strict=True):
        before = stream.step(inputs), stream.std
        innovation = stream.update(measured)
        rows.append([*before, stream.mean, stream.std, innovation])
    return np.array(rows).reshape(len(u), 5, -1).transpose(1, 0, 2)


def with_gaps(y, share=0.3, seed=1):
    return np.where(np.random.default_rng(seed).random(y.shape) < share, np.nan, y)


def particle_filter(u, y, particles=3000, seed=0):
    """The mean of x[k] given y up to k, for DUFFING. Each particle is drawn given the measurement."""
    random, (process, sensor) = np.random.default_rng(seed), (0.1**2, 0.3**2)
    newer, older, means = np.zeros(particles), np.zeros(particles), []
    for before, measured in zip([0.0, *u[:-1]], y, strict=True):
        expected = 1.5 * newer - 0.9 * older - 0.02 * newer**3 + 0.4 * before
        weights = np.exp(-((measured - expected) ** 2) / (2 * (process + sensor)))
        weights /= weights.sum()
        given = expected + process / (process + sensor) * (measured - expected)
        means.append(given @ weights)
        chosen = np.searchsorted(
            np.cumsum(weights)[:-1], (random.random() + np.arange(particles)) / particles
        )
        spread = np.sqrt(process * sensor / (process + sensor))
        newer, older = given[chosen] + spread * random.standard_normal(particles), newer[chosen]
    return np.array(means)


DUFFING = """
x[k] = 1.5*x[k-1] - 0.9*x[k-2] - 0.02*x[k-1]^3 + 0.4*u[k-1] + w[k]
y[k] = x[k] + v[k]
w ~ Normal(0, 0.1)
v ~ Normal(0, 0.3)
"""
