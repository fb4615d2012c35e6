"""Runs the narmaxc that these CMake files belong to, whichever other the interpreter has installed.

launch.py files          checks the dependencies, and prints the folders that hold narmaxc
launch.py name TARGET    prints the NAME of NAME.h
launch.py libm ...       prints yes or no: whether the C of `narmaxc compile ...` needs the maths library
launch.py compile ...    is `narmaxc compile ...`, and so for verify
"""

import sys
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory


def print_need_of_libm(arguments: list[str]) -> int:
    with TemporaryDirectory() as folder:
        with redirect_stdout(sys.stderr):
            status = int(import_module("narmaxc._cli").main(["compile", *arguments, "-o", folder]))
        if status == 0:
            lines = (line for file in Path(folder).glob("*.c") for line in file.read_bytes().splitlines())
            print("yes" if b"#include <math.h>" in lines else "no")
    return status


def main() -> int:
    above = Path(__file__).resolve().parent.parent
    package = above.parent if above.name == "_installed" else above / "narmaxc"
    # Only narmaxc itself is taken from there: its neighbours may be built for another Python.
    sys.path.insert(0, str(package.parent))
    import_module("narmaxc")
    del sys.path[0]

    sys.stdout.reconfigure(encoding="utf-8", errors="surrogateescape")  # type: ignore[union-attr]
    if sys.argv[1] == "files":
        import_module("narmaxc._cli.compiling")
        print(package.as_posix(), (above / "templates").as_posix(), sep=";")
        return 0
    if sys.argv[1] == "name":
        print(import_module("narmaxc._backends.names").c_name(sys.argv[2]))
        return 0
    if sys.argv[1] == "libm":
        return print_need_of_libm(sys.argv[2:])
    return int(import_module("narmaxc._cli").main())


if __name__ == "__main__":
    sys.exit(main())
