"""narmaxc validate"""

from argparse import Namespace

from .._analysis import plots
from .._analysis.forecasting.ahead import check_steps
from .._analysis.reports import as_json
from .._analysis.validate import validate_pieces
from .._base.errors import NarmaxError
from .._data.names import listed
from .._language.reader import load
from .options import parameters, result_path, sources


def run(arguments: Namespace) -> None:
    """Print the scores, and draw them if asked."""
    picture = plots.check(result_path(arguments.plot, arguments))
    model = load(arguments.model)
    data = sources(arguments)
    if data is None:
        raise NarmaxError(f"give a DATA file with columns for {listed((*model.inputs, *model.outputs))}")
    validation = validate_pieces(
        model,
        data.experiments(model.inputs, model.outputs, measured=True),
        arguments.method,
        arguments.depth,
        arguments.warmup,
        parameters(arguments),
        arguments.max_ops,
        None if arguments.steps is None else check_steps(arguments.steps, what="--steps"),
    )
    print(as_json(validation) if arguments.json else validation)
    if picture:
        plots.draw(picture, validation._picture)
