"""From a model to a target's files."""

from __future__ import annotations

import math
import numbers
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from .._backends.job import PREDICTOR, SAMPLE_TIME_HINT, SIMULATOR, Files, Job
from .._backends.layout import Layout
from .._backends.targets import OPTIONS, PLATFORMS, TARGETS, files_of
from .._base.errors import NarmaxError, check_choice
from .._base.files import as_path, write_generated
from .._base.log import stage
from .._conditioning.survey import Survey
from .._model.functions import as_float
from .._model.model import Model, check_model
from .._optimizer.split import split_at_measurement
from .._program.numbers import INT32, real_named
from . import predictors, programs
from .data import survey_of
from .remarks import warn_of_domains


class Request(NamedTuple):
    """What to write. The fields are the options of `narmaxc compile`."""

    target: str = "c"
    name: str | None = None
    method: str | None = None
    depth: int | None = None
    dtype: str | None = None
    predictor: bool = False
    selftest: bool = False
    sample_time: float | None = None
    max_ops: int | None = None
    survey: Survey | None = None  # of the data
    choice: tuple[str, ...] = ()  # why `--method auto` took this method
    filter: bool = False
    c90: bool = False
    data_options: tuple[str, ...] = ("--data", "DATA")  # how a command would name the data of `survey`
    fmi: int | str | None = None
    platforms: str | Iterable[str] | None = None


class Written(NamedTuple):
    """What was written, and what `narmaxc compile` reports of it."""

    files: list[Path]
    job: Job
    derived_operations: int

    @property
    def state_bytes(self) -> int:
        return Layout(self.job.simulator).size(self.job.real)


def generate(
    model: Model,
    out_dir: str | os.PathLike[str],
    target: str = "c",
    *,
    name: str | None = None,
    method: str | None = None,
    depth: int | None = None,
    dtype: str | None = None,
    predictor: bool = False,
    filter: bool = False,
    selftest: bool = False,
    c90: bool = False,
    sample_time: float | None = None,
    fmi: int | str | None = None,
    platforms: str | Iterable[str] | None = None,
    max_ops: int | None = None,
    force: bool = False,
    data: Any = None,
) -> list[Path]:
    """Write a standalone simulator, as `narmaxc compile` does.

    Args:
        model: The model.
        out_dir: The folder to write into. It is made if need be.
        target: "c", "python", "cffi", "arduino" or "fmu".
        name: The name of the files and functions. The default is the model's name.
        method: As for `compile`. For the command's `--method auto`, pass what `compare` recommends.
        depth: As for `compile`.
        dtype: "float64", "float32" or "int32". The default is float64, and float32 for Arduino.
        predictor: Adds the one-step predictor.
        filter: Adds the function that corrects the state with a measurement. The method is then gaussian.
        selftest: Adds a self-test and its test vectors.
        c90: Writes C90 in place of C99.
        sample_time: The seconds between two samples, which the code then states. An FMU needs it.
        fmi: An FMU's version of FMI, 2 or 3. The default is 2.
        platforms: Further binaries for an FMU, from "linux64", "win64" and "darwin64".
        max_ops: Raises the limit on the operations that deriving the simulator may take.
        force: Overwrites files that narmaxc did not write.
        data: As for `compile`.

    Returns:
        The paths of the files.

    Raises:
        NarmaxError: The target does not take an option, the method cannot take the model, or a file is in the
            way. No file is written then.
    """
    survey = survey_of(check_model(model), data)
    request = Request(target, name, method, depth, dtype, predictor, selftest, sample_time, max_ops, survey)
    request = request._replace(filter=filter, c90=c90, fmi=fmi, platforms=platforms)
    return write(model, as_path(out_dir), request, force).files


def write(model: Model, folder: Path, request: Request, force: bool = False) -> Written:
    """Write all of a target's files into `folder`, or none."""
    job, derived_operations = job_of(model, request)
    return Written(write_generated(folder, _printed(request.target, job), force), job, derived_operations)


def sources(model: Model, request: Request) -> tuple[Job, Files]:
    """A target's files, without writing them."""
    job, _ = job_of(model, request)
    return job, _printed(request.target, job)


def job_of(model: Model, request: Request) -> tuple[Job, int]:
    """The job, and the simulator's operations before it was optimised."""
    platforms = _platforms(request.platforms)
    _check(request._replace(platforms=platforms or None))
    fmi = _fmi(request.fmi)
    seconds = None if request.sample_time is None else _seconds(request.sample_time)
    real = real_named(TARGETS[request.target].dtype if request.dtype is None else request.dtype)
    if real == INT32:
        _check_int32(request)
    derived = programs.derived_simulation(
        model, request.method, request.depth, request.max_ops, filter=request.filter
    )
    simulation = programs.conditioned(derived, request.max_ops, real, request.survey)
    warn_of_domains(simulation.origin)
    scheduled = {SIMULATOR: simulation.program}
    if request.predictor:
        predictors.warn_of_hidden_noises(model)
        predictor = predictors.predictor(model, 0, real, request.survey, like=simulation.program.formats)
        scheduled[PREDICTOR] = predictor if predictor.formats else split_at_measurement(predictor)
    name = model.name if request.name is None else request.name
    options = ("--max-ops", str(request.max_ops)) if request.max_ops is not None else ()
    job = Job(
        simulation.origin,
        scheduled,
        name,
        real,
        selftest=request.selftest,
        sample_time=seconds,
        choice=request.choice,
        c90=request.c90,
        derive_options=options + (request.data_options if request.survey else ()),
        fmi=fmi,
        platforms=platforms,
    )
    return job, derived.program.step.operations


def _check(request: Request) -> None:
    target = TARGETS[check_choice("target", request.target, TARGETS)]
    for option in OPTIONS:
        value = getattr(request, option)
        is_given = value is not None and value is not False
        if is_given and option not in target.options:
            takers = [name for name, other in TARGETS.items() if option in other.options]
            raise NarmaxError(
                f"the target {request.target} has no {option}",
                f"that option is for: {', '.join(takers)}",
            )
    if not isinstance(request.name, str | None):
        raise NarmaxError(f"name must be text, not {type(request.name).__name__}")


def _check_int32(request: Request) -> None:
    if not TARGETS[request.target].has_int32:
        takers = ", ".join(name for name, target in TARGETS.items() if target.has_int32)
        raise NarmaxError(
            f"the target {request.target} has no int32",
            f"that type is for: {takers}; and narmaxc.compile(model, dtype='int32') runs it in Python",
        )


def _seconds(sample_time: Any) -> float:
    if isinstance(sample_time, bool) or not issubclass(type(sample_time), numbers.Real):
        raise NarmaxError(f"the sample time must be a number, not {sample_time!r:.40}", SAMPLE_TIME_HINT)
    seconds = as_float(sample_time)
    if not 0 < seconds < math.inf:
        raise NarmaxError(f"the sample time must be finite and above 0, not {seconds:g}", SAMPLE_TIME_HINT)
    return seconds


def _fmi(version: object) -> int:
    if version is None:
        return 2
    for number in (2, 3):
        if str(version) in (f"{number}", f"{number}.0"):
            return number
    raise NarmaxError(f"unknown version of FMI {version!r:.40}", "choose 2 or 3")


def _platforms(given: object) -> tuple[str, ...]:
    """Each once, and in a fixed order."""
    if given is None:
        return ()
    names = given if isinstance(given, Iterable) and not isinstance(given, str | bytes) else [given]
    chosen = {check_choice("platform", name, PLATFORMS) for name in names}
    return tuple(name for name in PLATFORMS if name in chosen)


def _printed(target: str, job: Job) -> Files:
    with stage(f"print for the target {target}") as outcome:
        outcome.operations = job.simulator.step.operations
        return files_of(target, job)
