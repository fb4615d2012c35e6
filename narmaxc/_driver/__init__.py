"""The one place that calls the stages.

    Model -> frontend -> Program -> optimizer -> Program -> back end -> files -> runtime

`programs.py` takes a model as far as a scheduled program. `writing.py` hands programs to a target, and
`loading.py` to the runtime. `sweep.py` does the first for every method and depth in turn.
"""
