"""Compile polynomial NARMAX models to fast, bias-corrected simulators.

The names in `__all__` are the public interface. They load on first use, so that importing the
package costs neither NumPy nor SymPy.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from ._base.errors import DivergenceError, NarmaxError, NarmaxWarning
from ._base.version import __version__

if _TYPE_CHECKING:
    from ._analysis.compare import compare
    from ._analysis.forecast import forecast
    from ._analysis.monte_carlo import monte_carlo
    from ._analysis.operating.linearize import linearize
    from ._analysis.operating.steady_state import steady_state
    from ._analysis.predict import predict
    from ._analysis.sample import sample
    from ._analysis.validate import validate
    from ._driver.control import to_casadi
    from ._driver.loading import compile
    from ._driver.writing import generate
    from ._equations.derive import derive
    from ._fitting.fit import fit
    from ._fitting.identifying.identify import identify
    from ._importers.estimators.fastcan import from_fastcan
    from ._importers.estimators.sysidentpy import from_sysidentpy
    from ._importers.linear.systems import from_linear
    from ._language.reader import load, parse
    from ._language.symbolic import from_sympy
    from ._model.model import Model
    from ._runtime.simulator import Simulator

__all__ = [
    "DivergenceError",
    "Model",
    "NarmaxError",
    "NarmaxWarning",
    "Simulator",
    "__version__",
    "compare",
    "compile",
    "derive",
    "fit",
    "forecast",
    "from_fastcan",
    "from_linear",
    "from_sympy",
    "from_sysidentpy",
    "generate",
    "identify",
    "linearize",
    "load",
    "monte_carlo",
    "parse",
    "predict",
    "sample",
    "steady_state",
    "to_casadi",
    "validate",
]

_HOMES = {
    "Model": "_model.model",
    "Simulator": "_runtime.simulator",
    "compare": "_analysis.compare",
    "compile": "_driver.loading",
    "derive": "_equations.derive",
    "fit": "_fitting.fit",
    "forecast": "_analysis.forecast",
    "from_fastcan": "_importers.estimators.fastcan",
    "from_linear": "_importers.linear.systems",
    "from_sympy": "_language.symbolic",
    "from_sysidentpy": "_importers.estimators.sysidentpy",
    "generate": "_driver.writing",
    "identify": "_fitting.identifying.identify",
    "linearize": "_analysis.operating.linearize",
    "load": "_language.reader",
    "monte_carlo": "_analysis.monte_carlo",
    "parse": "_language.reader",
    "predict": "_analysis.predict",
    "sample": "_analysis.sample",
    "steady_state": "_analysis.operating.steady_state",
    "to_casadi": "_driver.control",
    "validate": "_analysis.validate",
}

if not _TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'narmaxc' has no attribute {name!r}")
        value = globals()[name] = getattr(_import_module(f"narmaxc.{_HOMES[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return __all__
