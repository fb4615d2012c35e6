"""`narmaxc verify`: the portable C, built by this machine's compiler, against the reference implementation.

`report.py` takes the steps in turn. `build.py` builds the C in each type. `recorded.py` makes a trial of the
user's data, and `made_up.py` invents one. `agreement.py` compares float64 with the reference. `drift.py`
measures float32 against float64, `verdict.py` judges that, and `without_data.py` asks whether the code
needs `compile --data`. A filter is tried once more, on what `measurements.py` makes up.
For int32, `integers.py` takes the place of the verdict.
"""
