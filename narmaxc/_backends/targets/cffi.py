"""A Python package that builds the portable C into a wheel, and simulates NumPy arrays with it."""

from __future__ import annotations

from dataclasses import replace

from ..c_interface import Interface
from ..job import Files, Job
from ..layout import Layout
from ..names import python_name
from ..render import render
from . import c

# pip ignores case, and would replace one of these with the model.
_TAKEN = ("build", "cffi", "narmaxc", "numpy", "pip", "pycparser", "setuptools", "wheel")


def files(job: Job) -> Files:
    """The project: its build files, the package and the C."""
    name = python_name(job.name)
    job = replace(job, name=f"{name}_model" if name.lower() in _TAKEN else name)
    api, program = Interface(job), job.simulator
    context = {
        "job": job,
        "api": api,
        "name": api.name,
        "program": program,
        "parameters": Layout(program).parameters,
        "ascii": ascii,
    }
    templates = {
        "pyproject.toml": "pyproject.toml",
        "setup.py": "setup.py",
        "MANIFEST.in": "MANIFEST.in",
        "build_kernel.py": "build_kernel.py",
        f"src/{api.name}/__init__.py": "package.py",
        f"c/{api.name}_arrays.c": "arrays.c",
    }
    return {
        **{path: render(f"cffi/{template}.j2", **context) for path, template in templates.items()},
        **{f"c/{path}": text for path, text in c.files(job).items()},
    }
