"""narmaxc derive"""

from argparse import Namespace

from .._base.errors import NarmaxError, check_choice
from .._driver import programs
from .._driver.writing import Request, job_of
from .._language.reader import load
from .._model.model import Model
from .._program.listing import listing
from .options import sources, surveyed
from .parser.commands import FORMS


def run(arguments: Namespace) -> None:
    """Print the model in the chosen form."""
    model = load(arguments.model)
    if arguments.dtype and not arguments.optimised:
        raise NarmaxError("--dtype is for --form program --optimised", "the equations have no type")
    for option in ("predictor", "data", "column", "time_column"):
        if getattr(arguments, option) and not arguments.optimised:
            raise NarmaxError(f"--{option.replace('_', '-')} is for --form program --optimised")
    if check_choice("form", arguments.form, FORMS) == "program":
        print(_program(model, arguments))
        return
    for option in ("optimised", "filter"):
        if getattr(arguments, option):
            raise NarmaxError(f"--{option} is for --form program")
    from .._equations.derive import derive  # it needs SymPy, which a program does not

    equations = derive(
        model, arguments.method, arguments.depth, form=arguments.form, max_ops=arguments.max_ops
    )
    print(equations.latex() if arguments.format == "latex" else equations)


def _program(model: Model, arguments: Namespace) -> str:
    if arguments.format != "text":
        raise NarmaxError("a program is printed as text only", "leave out --format")
    method, depth, max_ops = arguments.method, arguments.depth, arguments.max_ops
    if not arguments.optimised:
        return listing(programs.derived_simulation(model, method, depth, max_ops, arguments.filter).program)
    data = sources(arguments)
    if arguments.column and not data:
        raise NarmaxError("--column names a column of the data, but there is no --data")
    request = Request(
        method=method,
        depth=depth,
        dtype=arguments.dtype,
        predictor=arguments.predictor,
        filter=arguments.filter,
        max_ops=max_ops,
        survey=surveyed(model, data) if data else None,
    )
    job, _ = job_of(model, request)
    return "\n\n".join(listing(program, job.real) for program in job.programs.values())
