"""Where the top-level `templates/`, `cmake/` and `examples/` folders are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent


def resource_folder(name: str) -> Path:
    """A wheel holds the folder inside the package; a checkout or editable install, beside it."""
    installed = _PACKAGE / "_installed" / name
    return installed if installed.is_dir() else _PACKAGE.parent / name
