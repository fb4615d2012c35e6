"""The portable C as a library for the Arduino IDE and PlatformIO, with example sketches."""

from __future__ import annotations

import re
from dataclasses import replace

from ..c_interface import Interface
from ..c_scales import scales_of
from ..job import Files, Job
from ..layout import Layout
from ..names import c_name
from ..render import render
from . import c, sketch

# NAME.h would hide, or be hidden by, a header of the core or of a library that comes with the IDE.
# Windows and macOS ignore case.
_TAKEN = re.compile(
    "binary|client|eeprom|ethernet|hardwareserial|hid|ipaddress|keyboard|liquidcrystal|mouse|new|pins_arduino"
    "|print|printable|sd|server|servo|softwareserial|spi|stepper|stream|udp|usbapi|wcharacter|wifi|wire|wstring",
    re.IGNORECASE,
)


def files(job: Job) -> Files:
    """The library's manifests, its sources and its sketches."""
    name = c_name(job.name)
    job = replace(job, name=f"{name}_model" if _TAKEN.fullmatch(name) else name)
    api, program = Interface(job), job.simulator
    context: dict[str, object] = {
        "job": job,
        "api": api,
        "name": api.name,
        "program": program,
        "layout": Layout(program),
        "sample_micros": sketch.sample_micros(job),
    }
    if program.formats:
        context |= {"wave": sketch.integer_wave(job), "scales": scales_of(program)}
    else:
        context |= {"wave": sketch.wave(job), "amplitude": sketch.AMPLITUDE}
    sources = c.files(job)
    header = f"{api.name}.h"
    sources[header] = render("arduino/header.h.j2", portable=sources[header], **context)
    written: Files = {}
    for manifest in ("library.properties", "library.json"):
        written[manifest] = render(f"arduino/{manifest}.j2", **context)
    for file, text in sources.items():
        written[f"src/{file}"] = text
    for example in ["Simulate", *["Filter"] * job.origin.filters, *["SelfTest"] * job.selftest]:
        template = f"{example}_int32" if program.formats and example == "Simulate" else example
        written[f"examples/{example}/{example}.ino"] = render(f"arduino/{template}.ino.j2", **context)
    return written
