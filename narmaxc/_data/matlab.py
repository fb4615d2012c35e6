"""MATLAB's .mat files: through SciPy up to version 7, and through h5py from 7.3."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.extras import require
from .arrays import Variable, check_unpacked, damaged, read_variables
from .request import Request

_NUMERIC = {"double", "single", "logical"} | {f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64)}


def read_mat(path: Path, request: Request) -> Iterator[NDArray[np.float64]]:
    io = require("scipy.io", "mat", "reading a .mat file")

    def load(name: str, shape: tuple[int, ...]) -> Any:
        check_unpacked(name, 8 * math.prod(shape))
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return io.loadmat(file, variable_names=[name])[name]

    with damaged(".mat"):
        with path.open("rb") as file:
            contents = io.whosmat(file)
        variables: list[Variable] = []
        for name, shape, kind in contents:
            if kind in _NUMERIC:
                variables.append(Variable(name, shape, cache(partial(load, name, shape))))
            elif kind == "struct":
                variables += _fields(name, load(name, shape))
        yield from read_variables(variables, request)


def _fields(name: str, value: Any) -> Iterator[Variable]:
    """The numeric arrays in a struct, at any depth."""
    if not isinstance(value, np.ndarray):
        return
    if value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _fields(f"{name}.{field}", value[field].flat[0])
    elif value.dtype.kind in "biufc":
        yield Variable(name, value.shape, lambda: value)


def read_hdf5(path: Path, request: Request) -> Iterator[NDArray[np.float64]]:
    h5py = require("h5py", "mat", "reading a version 7.3 .mat file")
    variables = []

    def load(dataset: Any) -> Any:
        check_unpacked(dataset.name, dataset.size * dataset.dtype.itemsize)
        # MATLAB stores its arrays column by column.
        return np.asarray(dataset[()]).T if "MATLAB_class" in dataset.attrs else np.asarray(dataset[()])

    def visit(name: str, item: Any) -> None:
        # MATLAB keeps the insides of cells and objects under names that start with #.
        if not isinstance(item, h5py.Dataset) or name.startswith("#") or item.shape is None:
            return
        kind = item.attrs.get("MATLAB_class", "double")
        numeric = (kind.decode() if isinstance(kind, bytes) else kind) in _NUMERIC
        if numeric and not item.attrs.get("MATLAB_empty") and not item.external and not item.is_virtual:
            shape = item.shape[::-1] if "MATLAB_class" in item.attrs else item.shape
            variables.append(Variable(name.replace("/", "."), shape, cache(partial(load, item))))

    with damaged(".mat"), h5py.File(path, "r") as file:
        file.visititems(visit)
        yield from read_variables(variables, request)
