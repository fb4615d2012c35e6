"""narmaxc validate"""

from argparse import Namespace

from .._analysis import plots
from .._analysis.reports import as_json
from .._analysis.validate import validate
from .._data.reader import read_all
from .._language.reader import load
from .options import parameters, result_path


def run(arguments: Namespace) -> None:
    """Print the scores, and draw them if asked."""
    picture = plots.check(result_path(arguments.plot, arguments))
    model = load(arguments.model)
    u, y = read_all(arguments.data, model.inputs, model.outputs, arguments.column, measured=True)
    validation = validate(
        model,
        u,
        y,
        method=arguments.method,
        depth=arguments.depth,
        warmup=arguments.warmup,
        params=parameters(arguments),
        max_ops=arguments.max_ops,
    )
    print(as_json(validation) if arguments.json else validation)
    if picture:
        plots.draw_validation(picture, model, validation)
