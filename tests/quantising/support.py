"""Quantised programs, run by the interpreter, beside the same method in float64."""

import numpy as np

import narmaxc
from narmaxc._driver import programs
from narmaxc._driver.data import survey_of
from narmaxc._program.numbers import INT32
from narmaxc._quantising.runs import Record, respond


def quantised(model, method="noise-free", depth=None, data=None):
    return programs.simulation(model, method, depth, None, INT32, survey_of(model, data)).program


def table(values):
    return np.asarray(values, float).reshape(len(values), -1)


def run(program, model, u, y0=(), params=None):
    """The response after the given samples."""
    y = np.zeros((len(u), len(model.outputs)))
    y[: len(y0)] = np.reshape(y0, (len(y0), len(model.outputs)))
    return respond(program, Record(table(u), y, len(y0), {**model.params, **(params or {})}))


def relative_error(program, found, truth):
    """The RMS error, less a last place, over the standard deviation."""
    truth = table(truth)
    units = [program.formats.signals[name].unit for name in program.outputs]
    return np.max(
        (np.sqrt(np.mean((found[:, : len(units)] - truth) ** 2, axis=0)) - units) / truth.std(axis=0)
    )


def steps(low, high, samples, hold, seed=0):
    return np.repeat(np.random.default_rng(seed).uniform(low, high, samples // hold), hold)


def in_float64(model, method, u, depth=None, **options):
    return narmaxc.compile(model, method, depth, backend="python").simulate(u, **options)
