"""narmaxc examples"""

from argparse import Namespace

from .._base.errors import NarmaxError
from .._base.files import as_path, write_generated
from .._base.resources import resource_folder
from .options import say


def run(arguments: Namespace) -> None:
    """Copy the examples, which someone who installed a wheel has no other way to reach."""
    source, folder = resource_folder("examples"), as_path(arguments.folder)
    missing = {}
    for file in sorted(source.rglob("*")):
        if not file.is_file() or "__pycache__" in file.parts:
            continue
        name, content = str(file.relative_to(source)), file.read_bytes()
        copy = folder / name
        if not copy.exists():
            missing[name] = content
        elif not copy.is_file() or copy.read_bytes() != content:
            raise NarmaxError(
                f"{copy} exists, and differs from the example", "name another folder: narmaxc examples DIR"
            )
    write_generated(folder, missing, force=False)
    say(f"the examples are in {folder.resolve()}")
