"""narmaxc derive"""

from argparse import Namespace

from .._equations.derive import derive
from .._language.reader import load


def run(arguments: Namespace) -> None:
    model = load(arguments.model)
    equations = derive(
        model, arguments.method, arguments.depth, form=arguments.form, max_ops=arguments.max_ops
    )
    print(equations.latex() if arguments.format == "latex" else equations)
