"""The stages in order.

    Model -> frontend -> Program -> optimizer -> Program -> backend -> files -> runtime

The frontend derives a method's simulation model as a graph of moments. The optimizer turns that into
few single operations. A backend prints them through its templates, and the runtime builds and loads
what the host backend printed.
"""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ._backends.job import Job
from ._backends.layout import Layout
from ._backends.numbers import REALS
from ._backends.targets import TARGETS
from ._base.errors import NarmaxError, check_choice
from ._base.files import as_path, write_generated
from ._frontend.predictor import derive_predictor
from ._frontend.simulation import Simulation, derive_simulation
from ._model.model import Model, check_model
from ._optimizer.optimize import optimize
from ._runtime.simulator import BACKENDS, Simulator


def optimized(simulation: Simulation) -> Simulation:
    return replace(simulation, program=optimize(simulation.program))


def compile(
    model: Model,
    method: str = "l-stable",
    depth: int | None = None,
    dtype: str = "float64",
    backend: str = "c",
    *,
    max_ops: int | None = None,
) -> Simulator:
    """Derive, optimise, build and load a simulator of the model's expected output.

    `method` is noise-free, truncated, l-approx, l-stable or gaussian; `depth` defaults to the method's
    own. `backend` is c, python or reference. `max_ops` raises the limit on the derivation's size.
    """
    dtype, backend = _dtype_name(dtype), check_choice("backend", backend, BACKENDS)
    return Simulator(optimized(derive_simulation(check_model(model), method, depth, max_ops)), dtype, backend)


def generate(
    model: Model,
    out_dir: str | os.PathLike[str],
    target: str = "c",
    *,
    name: str | None = None,
    method: str = "l-stable",
    depth: int | None = None,
    dtype: str | None = None,
    predictor: bool = False,
    selftest: bool = False,
    sample_time: float | None = None,
    max_ops: int | None = None,
    force: bool = False,
) -> list[Path]:
    """Write a standalone simulator into `out_dir`, and return the files' paths.

    The arguments are the options of `narmaxc compile`.
    """
    request = Request(target, name, dtype, predictor, selftest, sample_time, force)
    return write(
        derive_simulation(check_model(model), method, depth, max_ops), as_path(out_dir), request
    ).files


class Request(NamedTuple):
    """What to write."""

    target: str
    name: str | None
    dtype: str | None
    predictor: bool
    selftest: bool
    sample_time: float | None
    force: bool
    choice: tuple[str, ...] = ()


class Written(NamedTuple):
    files: list[Path]
    operations: int
    state_bytes: int


def write(derived: Simulation, folder: Path, request: Request) -> Written:
    target = TARGETS[check_choice("target", request.target, TARGETS)]
    for option in ("predictor", "selftest", "sample_time"):
        value = getattr(request, option)
        if value is not None and value is not False and option not in target.options:
            takers = [name for name, other in TARGETS.items() if option in other.options]
            raise NarmaxError(
                f"the target {request.target} has no {option.replace('_', ' ')}",
                f"that option is for: {', '.join(takers)}",
            )
    if not isinstance(request.name, str | None):
        raise NarmaxError(f"name must be text, not {type(request.name).__name__}")
    job = Job(
        simulation=optimized(derived),
        name=derived.model.name if request.name is None else request.name,
        real=REALS[target.dtype if request.dtype is None else _dtype_name(request.dtype)],
        predictor=optimize(derive_predictor(derived.model)) if request.predictor else None,
        selftest=request.selftest,
        sample_time=request.sample_time,
        choice=request.choice,
    )
    files = write_generated(folder, target.files(job), request.force)
    program = job.simulation.program
    return Written(files, program.step.operations, Layout(program).size(job.real))


def _dtype_name(dtype: object) -> str:
    """NumPy's types are accepted beside their names."""
    name = getattr(dtype, "__name__", getattr(dtype, "name", dtype))
    if isinstance(dtype, str) and dtype in ("float", "single", "double"):
        raise NarmaxError(
            f"unknown dtype {name!r}", "write float32 for C's float, and float64 for its double"
        )
    return check_choice("dtype", "float64" if dtype is float else name, REALS)
