"""The portable C, built by this machine's compiler, against the reference implementation."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import cffi
import numpy as np

from .._backends.c_interface import Interface
from .._backends.job import Job
from .._backends.layout import Layout
from .._backends.render import render
from .._backends.selftest import schedule
from .._base.errors import NarmaxWarning
from .._base.progress import progress
from .._driver.writing import Request, sources
from .._model.model import Model
from .._program.numbers import RangeError
from .._reference.simulator import Reference
from .._runtime.arrays import Array, finite_rows
from .._runtime.cache import load_library

_FLAGS = (("-std=c99", "-O2", "-ffp-contract=off"), ("-O2",))
_TOLERANCE = 1e-9
# The reference takes a variance as a difference of squares, and so loses this share of the output's square.
_CANCELLATION = 1e-13
# A chaotic or unstable model amplifies rounding until no two programs agree. The drift of float32 shows
# by how much. That of float64 is 2^-29 of it, give or take luck, so an error below this share is no fault.
_SHARE_OF_DRIFT = 1e-5
_PROBE = 10
_MEBIBYTE = 2**20


class Finding(NamedTuple):
    """A row of the report."""

    subject: str
    text: str
    failed: bool = False


class _Build:
    """The portable C in one type, with its self-test, loaded."""

    def __init__(self, model: Model, request: Request, dtype: str) -> None:
        job, generated = sources(model, request._replace(name="model", dtype=dtype, selftest=True))
        self.job = job
        self._ffi: Any = cffi.FFI()
        program, api = job.simulator, Interface(job)
        self._width = len(_names(job))
        self._state_bytes = Layout(program).size(job.real)
        files = {name: str(text) for name, text in generated.items()}
        files["verify_drive.c"] = render("c/verify.c.j2", api=api, variances=program.gives_variance)
        self._ffi.cdef(
            f"int {api.name}_selftest(void); void verify_drive(void *, void *, size_t, void *, size_t);"
        )
        self._library = load_library(self._ffi, files, _FLAGS)
        self._selftest = getattr(self._library, f"{api.name}_selftest")

    def selftest(self) -> Finding:
        # The self-test keeps the state on the stack, and a long lag makes that larger than the usual one.
        usual = threading.stack_size((16 + 2 * self._state_bytes // _MEBIBYTE) * _MEBIBYTE)
        try:
            with ThreadPoolExecutor(1) as pool:
                failed = pool.submit(self._selftest).result() != 0
        finally:
            threading.stack_size(usual)
        return Finding(f"{self.job.real.dtype} self-test", "FAILED" if failed else "passed", failed)

    def run(self, signals: Array, given: int) -> Array:
        """The outputs and variances of the samples that are not given."""
        dtype, buffer = self.job.real.dtype, self._ffi.from_buffer
        rows, results = (
            np.ascontiguousarray(signals, dtype),
            np.empty((len(signals) - given, self._width), dtype),
        )
        state = np.empty(self._state_bytes // 8 + 1)
        self._library.verify_drive(buffer(state), buffer(rows), given, buffer(results), len(rows))
        return results.astype(float)


def verify(
    model: Model, request: Request, u: Array | None, y0: Array | None, samples: int
) -> Iterator[Finding]:
    """The reference checks the first `samples`, and without `u` so many are drawn."""
    double = _Build(model, request, "float64")
    job = double.job
    yield Finding("method", job.origin.summary)
    yield double.selftest()
    single = None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NarmaxWarning)  # float64 has given them all
            single = _Build(model, request, "float32")
        yield single.selftest()
    except RangeError as error:
        yield Finding("float32", f"not usable: {error.message}")
    if u is None:
        signals, given = _random_signals(job, double, samples)
    else:
        signals, given = np.hstack([u, np.zeros((len(u), len(model.outputs)))]), 0 if y0 is None else len(y0)
        signals[:given, len(model.inputs) :] = 0.0 if y0 is None else y0
    warmup = f", after {given:,} of warm-up" if given else ""
    yield Finding("input", f"{len(signals) - given:,} {'random ' * (u is None)}samples{warmup}")
    with np.errstate(all="ignore"):
        wide = double.run(signals, given)
        narrow = single.run(signals, given) if single else wide
        findings = [_agreement(job, wide, narrow, _reference(job, signals[: given + samples], given), given)]
        findings += _drift(job, wide, narrow, given) if single else []
    yield from findings


def _random_signals(job: Job, build: _Build, samples: int) -> tuple[Array, int]:
    """The plainest input on which the model lasts longest, from rest if it can start there."""
    model = job.model
    best: tuple[int, Array, int] | None = None
    for given in (0, model.max_lag):
        for episode in schedule.candidates(model, 40):
            signals = schedule.signals(episode, schedule.Schedule(schedule.Stretch(given + samples)))
            lasts = finite_rows(build.run(signals, given))
            # The reference also evaluates terms that average to zero, which may not be finite.
            if lasts == samples and not np.isfinite(_reference(job, signals[: given + _PROBE], given)).all():
                lasts = 0
            if lasts == samples:
                return signals, given
            best = (lasts, signals, given) if best is None or lasts > best[0] else best
    assert best is not None
    return best[1:]


def _reference(job: Job, signals: Array, given: int) -> Array:
    origin, inputs = job.origin, len(job.model.inputs)
    reference, rows = Reference(origin.model, origin.method, origin.depth), []
    for row in signals[:given]:
        reference.observe(row[:inputs], row[inputs:])
    with progress("reference", len(signals) - given, "samples") as report:
        for row in signals[given:]:
            outputs = reference.step(row[:inputs])
            rows.append(outputs + reference.variance() if job.simulator.gives_variance else outputs)
            report(1)
            if not np.isfinite(rows[-1]).all():
                break
    return np.array(rows)


def _agreement(job: Job, wide: Array, narrow: Array, expected: Array, given: int) -> Finding:
    subject, outputs = "float64 against the reference", len(job.model.outputs)
    n = finite_rows(expected)
    note = f"; the model stops being finite at sample {given + n:,}" if n < len(expected) else ""
    if not n:
        return Finding(subject, f"nothing to compare{note}", True)
    size = np.abs(expected[:n])
    level = np.maximum(np.maximum.accumulate(size), np.median(size, axis=0)) + np.finfo(float).tiny
    if level.shape[1] > outputs:
        level[:, outputs:] += _CANCELLATION / _TOLERANCE * np.square(level[:, :outputs])
    errors = np.abs(wide[:n] - expected[:n]) / level
    wrong = np.argwhere(~(errors <= _TOLERANCE))
    if len(wrong):
        n, column = wrong[0]
        drift = np.nan_to_num(np.abs(narrow[: n + 1] - wide[: n + 1]) / level[: n + 1], nan=1, posinf=1).max()
        if not (n and errors[n, column] <= _SHARE_OF_DRIFT * min(drift, 1.0)):
            values = f"{float(wide[n, column])!r}, not {float(expected[n, column])!r}"
            return Finding(
                subject, f"MISMATCH at sample {given + n:,}: {_names(job)[column]} is {values}", True
            )
        note = "; after those, the model has amplified rounding too much to compare"
    return Finding(subject, f"within {errors[:n].max():.1e} of the signal's size on {n:,} samples{note}")


def _drift(job: Job, wide: Array, narrow: Array, given: int) -> list[Finding]:
    n = finite_rows(np.hstack([wide, narrow]))
    findings = []
    for name, exact, rounded in zip(_names(job), wide[:n].T, narrow[:n].T, strict=True) if n else ():
        error, peak = np.abs(rounded - exact), np.abs(exact).max()
        text = f"RMS {np.sqrt(np.square(error).mean()):.2g}, at most {error.max():.2g}"
        share = f" ({error.max() / peak:.1e} of the peak, at sample {given + error.argmax():,})"
        findings.append(Finding(f"float32 drift of {name}", text + share * bool(error.max() and peak)))
    if n < finite_rows(wide):
        findings.append(Finding("float32", f"stops being finite at sample {given + n:,}, before float64"))
    return findings


def _names(job: Job) -> list[str]:
    variances = [f"var({name})" for name in job.model.outputs if job.simulator.gives_variance]
    return [*job.model.outputs, *variances]
