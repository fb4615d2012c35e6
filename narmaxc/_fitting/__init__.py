"""Fitting a model's parameters to measurements. docs/fitting.md gives the method.

`records.py` cuts the data into runs, and `objective.py` gives their error and its `linear.py` model.
`marquardt.py` descends, and `search.py` decides from where, and which iterate to keep. `noise_level.py` and
`uncertainty.py` then judge the fit, `conclusion.py` makes its result, and `fit.py` calls them all.
"""
