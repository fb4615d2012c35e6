"""The one place that calls the stages.

    Model -> frontend -> Program -> optimizer -> Program -> back end -> files -> runtime

`programs.py` and `predictors.py` take a model as far as a scheduled program, in the form that `choosing.py`
picks and through the passes of `lowering.py`. `sweep.py` does that for every method and depth in turn.
`writing.py` hands programs to a target, and `loading.py` to the runtime.
"""
