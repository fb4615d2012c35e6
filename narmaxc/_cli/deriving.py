"""narmaxc derive"""

from argparse import Namespace

from .._base.errors import NarmaxError, check_choice
from .._driver import programs
from .._language.reader import load
from .._model.model import Model
from .._program.listing import listing
from .._program.numbers import real_named
from .parser import FORMS


def run(arguments: Namespace) -> None:
    """Print the model in the chosen form."""
    model = load(arguments.model)
    if arguments.dtype and not arguments.optimised:
        raise NarmaxError("--dtype is for --form program --optimised", "the equations have no type")
    if check_choice("form", arguments.form, FORMS) == "program":
        print(_program(model, arguments))
        return
    if arguments.optimised:
        raise NarmaxError("--optimised is for --form program")
    from .._equations.derive import derive  # it needs SymPy, which a program does not

    equations = derive(
        model, arguments.method, arguments.depth, form=arguments.form, max_ops=arguments.max_ops
    )
    print(equations.latex() if arguments.format == "latex" else equations)


def _program(model: Model, arguments: Namespace) -> str:
    if arguments.format != "text":
        raise NarmaxError("a program is printed as text only", "leave out --format")
    derived = programs.derived_simulation(model, arguments.method, arguments.depth, arguments.max_ops)
    if arguments.optimised:
        real = real_named(arguments.dtype or "float64")
        return listing(programs.conditioned(derived, arguments.max_ops, real, None).program)
    return listing(derived.program)
