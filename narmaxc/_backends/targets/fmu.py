"""A co-simulation FMU of FMI 2.0 or 3.0: the portable C, a wrapper, and their binaries."""

from __future__ import annotations

import io
import stat
import uuid
import zipfile
from dataclasses import replace
from typing import NamedTuple

from ..._base.errors import NarmaxError
from ..._base.version import __version__
from ..._model.bounds import Bounds, bounds_of
from ..._model.model import Model
from ..c_interface import Interface
from ..job import SAMPLE_TIME_HINT, Files, Job
from ..layout import Layout
from ..names import c_name
from ..render import render
from . import c
from .fmu_binaries import libraries_of
from .fmu_machines import placed
from .fmu_start import start_of, unset_value

_GUID_NAMESPACE = uuid.UUID("5f1c0a52-7be4-4c1d-9a36-0d6e8b27c941")


class _Standard(NamedTuple):
    """What the versions of FMI spell differently. The templates know it as `fmi`."""

    number: int
    instance: str
    state: str

    def __str__(self) -> str:
        """The start of every name, and the folder of the version's own templates."""
        return f"fmi{self.number}"

    @property
    def version(self) -> str:
        return f"{self.number}.0"

    @property
    def export(self) -> str:
        return f"FMI{self.number}_Export"

    @property
    def headers(self) -> list[str]:
        """Their names, in small letters."""
        parts = ("functions", "functiontypes", "typesplatform" if self.number == 2 else "platformtypes")
        return [f"{self}{part}" for part in parts]


_STANDARDS = {2: _Standard(2, "fmi2Component", "FMUstate"), 3: _Standard(3, "fmi3Instance", "FMUState")}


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
    name, fmi = c_name(job.name), _STANDARDS[job.fmi]
    if name.lower() in fmi.headers:
        name = f"{name}_model"
    if job.sample_time is None:
        raise NarmaxError("an FMU needs a sample time", SAMPLE_TIME_HINT)
    job = replace(job, name=name)
    api, model = Interface(job), job.model
    sources = c.files(job)
    start = start_of(job)
    variables = _variables(job, start)
    identity = (sources, variables, job.sample_time)
    guid = uuid.uuid5(_GUID_NAMESPACE, ascii(identity if fmi.number == 2 else (*identity, fmi.number)))
    context = {
        "job": job,
        "fmi": fmi,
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
    context["compiled"] = [file for file in sources if file.endswith(".c")]
    header = {f"{fmi}Functions.h": render(f"fmu/{fmi}/types.h.j2", fmi=fmi)}
    libraries = libraries_of(api.name, {**sources, **header}, job.platforms)
    if fmi.number == 3:
        sources["buildDescription.xml"] = render("fmu/fmi3/buildDescription.xml.j2", **context)
    members = {
        "modelDescription.xml": render(f"fmu/{fmi}/modelDescription.xml.j2", **context),
        **placed(libraries, api.name, fmi.number),
        **{f"sources/{file}": text for file, text in sources.items()},
    }
    return {f"{api.name}.fmu": _archive(members)}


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
