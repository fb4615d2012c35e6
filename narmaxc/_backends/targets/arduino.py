"""The portable C as a library for the Arduino IDE and PlatformIO, with example sketches."""

from __future__ import annotations

import re
from dataclasses import replace

from ..job import Files, Job
from ..layout import Layout
from ..names import c_name
from ..render import render
from . import c

# NAME.h would hide, or be hidden by, a header of the core or of a library that comes with the IDE.
# Windows and macOS ignore case.
_TAKEN = re.compile(
    "binary|client|eeprom|ethernet|hardwareserial|hid|ipaddress|keyboard|liquidcrystal|mouse|new|pins_arduino"
    "|print|printable|sd|server|servo|softwareserial|spi|stepper|stream|udp|usbapi|wcharacter|wifi|wire|wstring",
    re.IGNORECASE,
)


def files(job: Job) -> Files:
    name = c_name(job.name)
    job = replace(job, name=f"{name}_model" if _TAKEN.fullmatch(name) else name)
    api, program = c.Interface(job), job.simulation.program
    context = {"job": job, "api": api, "name": api.name, "program": program, "layout": Layout(program)}
    sources = c.files(job)
    header = f"{api.name}.h"
    sources[header] = render("arduino/header.h.j2", portable=sources[header], **context)
    sketches = ["Simulate", "SelfTest"] if job.selftest else ["Simulate"]
    return {
        **{file: render(f"arduino/{file}.j2", **context) for file in ("library.properties", "library.json")},
        **{f"src/{file}": text for file, text in sources.items()},
        **{
            f"examples/{sketch}/{sketch}.ino": render(f"arduino/{sketch}.ino.j2", **context)
            for sketch in sketches
        },
    }
