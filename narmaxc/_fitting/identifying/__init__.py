"""Choosing a model's terms from measurements. docs/identifying.md gives the method.

`signals.py` scales the data, and `terms.py` lists the candidates. `regression.py` makes a linear problem of
them, in which `choosing.py` adds terms with fastcan and `thinning.py` takes them away. `trials.py` fits and
scores each set, with `ordeals.py`. `exploration.py` decides which to try, and `standings.py` which has won.
`text.py` writes that one, and `identify.py` calls them all.
"""
