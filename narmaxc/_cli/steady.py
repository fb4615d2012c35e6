"""narmaxc steady"""

from __future__ import annotations

from argparse import Namespace

from .._analysis.operating.report import Listing
from .._analysis.reports import as_json
from .._base.errors import NarmaxError
from .._driver.steady.setting import Setting
from .._language.reader import load
from .options import assignments, parameters


def run(arguments: Namespace) -> None:
    """Print every equilibrium, or the one that --guess chooses. It is an error if there is none."""
    model = load(arguments.model)
    u = assignments("--input", arguments.input, f"{next(iter(model.inputs), 'u')}=0.5")
    guess = assignments("--guess", arguments.guess, f"{model.outputs[0]}=1")
    if model.inputs and not u:
        wanted = " ".join(f"--input {name}=VALUE" for name in model.inputs)
        raise NarmaxError("a steady state needs a value for each input", f"add {wanted}")
    setting = Setting.of(model, u, parameters(arguments), guess or None)
    listing = Listing.of(setting, arguments.method, arguments.depth)
    print(as_json(listing) if arguments.json else listing)
