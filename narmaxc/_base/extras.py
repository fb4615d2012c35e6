"""Optional dependencies."""

import importlib
from types import ModuleType

from .errors import NarmaxError


def install_hint(extra: str) -> str:
    """How to add an extra. narmaxc installs from its source folder, not by name."""
    return f'in the narmaxc source folder, run: python -m pip install ".[{extra}]"'


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import `module`, or say which command installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise NarmaxError(
            f"{purpose} needs {package}, which is not installed", install_hint(extra)
        ) from error
