"""Fuzz the reader of printed models: python fuzz/tables.py CORPUS tests/importers/printed -max_total_time=180

CORPUS is an empty folder for what the fuzzer finds. Any bytes must give a model or a NarmaxError.
"""

import sys
import warnings

import atheris

with atheris.instrument_imports(include=["narmaxc._importers", "narmaxc._data"]):
    from narmaxc import NarmaxError
    from narmaxc._base.text import decode
    from narmaxc._importers.printed import read_printed
    from narmaxc._importers.terms import to_model


def check(data):
    try:
        imported = read_printed(decode(data, "table"), "table")
    except NarmaxError as error:
        assert str(error).startswith("table")
        return
    # An error here would point into text that the user has never seen.
    model = to_model(imported, [1.0] * len(imported.outputs))
    assert (model.inputs, model.outputs) == (imported.inputs, imported.outputs)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
