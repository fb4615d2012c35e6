"""An FMI 2.0 co-simulation FMU: the portable C, a wrapper, and a binary for this platform."""

from __future__ import annotations

import io
import math
import numbers
import stat
import sys
import tempfile
import uuid
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from ..._base.errors import NarmaxError
from ..._base.toolchain import find_compiler
from ..._base.version import __version__
from ..._model.bounds import Bounds, bounds_of
from ..._model.functions import as_float
from ..._model.model import Model
from ..c_interface import Interface
from ..job import Files, Job
from ..layout import Layout
from ..names import c_name
from ..render import render
from . import c
from .fmu_start import start_of, unset_value

# Hidden symbols keep two FMUs of one name, in one process, from calling each other's model.
_FLAGS = (("-std=c99", "-O2", "-ffp-contract=off", "-fvisibility=hidden"), ("-O2",))
_PLATFORMS = {"linux": ("linux", "so"), "darwin": ("darwin", "dylib"), "win32": ("win", "dll")}
_STANDARD_HEADERS = ("fmi2functions", "fmi2functiontypes", "fmi2typesplatform")
_WAY_OUT = "an FMU holds a binary for this machine, so it cannot be written without a compiler"
_GUID_NAMESPACE = uuid.UUID("5f1c0a52-7be4-4c1d-9a36-0d6e8b27c941")


class _Variable(NamedTuple):
    """A value that the FMU shows. Its place in the list of variables is its value reference."""

    name: str
    causality: str
    description: str
    start: float = 0.0
    bounds: Bounds | None = None
    unset: float | None = None  # an output's declared start value, which asks for no operating point


def files(job: Job) -> Files:
    """The archive."""
    name = c_name(job.name)
    if name.lower() in _STANDARD_HEADERS:
        name = f"{name}_model"
    job = replace(job, name=name, sample_time=_checked(job.sample_time))
    api, model = Interface(job), job.model
    sources = c.files(job)
    start = start_of(job)
    variables = _variables(job, start)
    guid = uuid.uuid5(_GUID_NAMESPACE, ascii((sources, variables, job.sample_time)))
    context = {
        "job": job,
        "api": api,
        "name": api.name,
        "version": __version__,
        "guid": f"{{{guid}}}",
        "variables": variables,
        "parameters": Layout(job.simulator).parameters,
        "start": start,
        "feedthrough": _has_feedthrough(model),
    }
    sources[f"{api.name}_fmu.c"] = render("fmu/wrapper.c.j2", **context)
    compiled = [file for file in sources if file.endswith(".c")]
    members = {
        "modelDescription.xml": render("fmu/modelDescription.xml.j2", compiled=compiled, **context),
        _binary_path(api.name): _binary(sources, compiled),
        **{f"sources/{file}": text for file, text in sources.items()},
    }
    return {f"{api.name}.fmu": _archive(members)}


def _checked(sample_time: Any) -> float:
    hint = "give the seconds between two samples with --sample-time T (sample_time=T in Python)"
    if sample_time is None:
        raise NarmaxError("an FMU needs a sample time", hint)
    if isinstance(sample_time, bool) or not issubclass(type(sample_time), numbers.Real):
        raise NarmaxError(f"the sample time must be a number, not {sample_time!r:.40}", hint)
    seconds = as_float(sample_time)
    if not 0 < seconds < math.inf:
        raise NarmaxError(f"the sample time must be finite and above 0, not {seconds:g}", hint)
    return seconds


def _has_feedthrough(model: Model) -> bool:
    """Whether an output depends on an input of its own sample."""
    signals = (signal for _, equation in model._equations for signal in equation.signals())
    return any(signal.lag == 0 and signal.name in model.inputs for signal in signals)


def _variables(job: Job, start: dict[str, float]) -> list[_Variable]:
    """Inputs, parameters, outputs, then standard deviations."""
    model = job.model
    taken = {*model.inputs, *model.params, *model.outputs, "time"}

    def free(name: str) -> str:
        while name in taken:
            name += "_"
        taken.add(name)
        return name

    own = [
        *(
            _Variable(name, "input", f"{name}[k], read at each sample instant", start.get(name, 0.0))
            for name in model.inputs
        ),
        *(_Variable(name, "parameter", f"Parameter {name}", value) for name, value in model.params.items()),
        *(_Variable(y, "output", f"Expected value of {y}[k]", start.get(y, 0.0)) for y in model.outputs),
    ]
    deviations = []
    if job.simulator.gives_variance:
        deviations = [
            _Variable(free(f"{name}_std"), "output", f"Standard deviation of {name}[k]")
            for name in model.outputs
        ]
    ranges = bounds_of(model, taken)
    for place, variable in enumerate(own):
        if bounds := ranges.get(variable.name):
            # The standard wants a start value within min and max.
            is_outside = variable.causality == "input" and not bounds.holds(variable.start)
            variable = variable._replace(bounds=bounds, start=bounds.middle if is_outside else variable.start)
        if variable.causality == "output":
            variable = variable._replace(unset=unset_value(bounds))
        # Importers keep the name time for their own clock.
        if variable.name == "time":
            variable = variable._replace(name=free(variable.name))
        own[place] = variable
    return own + deviations


def _binary_path(name: str) -> str:
    if sys.platform not in _PLATFORMS:
        raise NarmaxError(f"FMI 2.0 has no binaries for {sys.platform}", "use Linux, macOS or Windows")
    system, extension = _PLATFORMS[sys.platform]
    bits = 64 if sys.maxsize > 2**32 else 32
    return f"binaries/{system}{bits}/{name}.{extension}"


def _binary(sources: Files, compiled: list[str]) -> bytes:
    compiler = find_compiler(_WAY_OUT).for_other_machines()
    try:
        with tempfile.TemporaryDirectory(prefix="narmaxc-") as name:
            folder = Path(name)
            for file, text in {**sources, "fmi2Functions.h": render("fmu/types.h.j2")}.items():
                (folder / file).write_bytes(text.encode() if isinstance(text, str) else text)
            binary = compiler.build(folder, compiled, _FLAGS).read_bytes()
        if sys.platform == "linux" and _elf_machine(binary) != _own_machine():
            raise NarmaxError(
                f"{compiler.command[0]} builds for another machine, and an FMU's binary is for this one",
                "unset CC; the FMU also holds sources, which you can cross-compile",
            )
    except OSError as error:
        raise NarmaxError(
            f"cannot build the FMU's binary: {error}", "set TMPDIR to a folder that you can write to"
        ) from error
    return binary


def _own_machine() -> bytes:
    with Path(sys.executable).open("rb") as interpreter:
        return _elf_machine(interpreter.read(20))


def _elf_machine(binary: bytes) -> bytes:
    """The magic number, word size, byte order and processor."""
    return binary[:6] + binary[18:20]


def _archive(members: Files) -> bytes:
    """With no dates, so that the same model gives the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.comment = render("fmu/comment.j2").strip().encode()
        for path, content in members.items():
            member = zipfile.ZipInfo(path)
            member.create_system = 3  # Unix, whose permissions follow
            permissions = 0o755 if path.startswith("binaries/") else 0o644
            member.external_attr = (stat.S_IFREG | permissions) << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
