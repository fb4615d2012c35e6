"""Optional dependencies."""

import importlib
import importlib.util
import re
import shlex
import shutil
import sys
from types import ModuleType

from .errors import NarmaxError

# What each extra of pyproject.toml installs, for those that the product itself uses.
PACKAGES = {
    "plot": ["matplotlib>=3.7"],
    "mat": ["scipy>=1.10", "h5py>=3.8", *["mat-io>=1.0.2"] * (sys.version_info >= (3, 11))],
    "xlsx": ["openpyxl>=3.1"],
    "identify": ["fastcan>=0.6"],
    "zig": ["ziglang>=0.13"],
    "casadi": ["casadi>=3.6"],
}


def install_hint(extra: str) -> str:
    """The command that adds an extra to this very Python, however narmaxc came into it.

    It names the extra's packages and never narmaxc, as pip would look for that name in the package index.
    Double quotes keep the > from being a redirection in sh, cmd and PowerShell alike.
    """
    packages = " ".join(f'"{package}"' for package in PACKAGES[extra])
    python = _quoted(sys.executable or "python")
    if importlib.util.find_spec("pip") is None:  # as in an environment that uv made
        installer = "uv pip install --python {}" if shutil.which("uv") else "pip --python {} install"
        return f"run: {installer.format(python)} {packages}"
    how = "run (in PowerShell, after an &)" if python.startswith('"') else "run"
    return f"{how}: {python} -m pip install {packages}"


def _quoted(path: str) -> str:
    if sys.platform != "win32":
        return shlex.quote(path)
    return path if re.fullmatch(r"[\w:\\.~-]+", path) else f'"{path}"'


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import `module`, or say which command installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise NarmaxError(
            f"{purpose} needs {package}, which is not installed", install_hint(extra)
        ) from error
