"""Where a function of random signals is evaluated, to average it. See docs/functions-of-noise.md.

This is part of each method's definition, so the compiler and the reference share it. It holds no arithmetic
of a simulation. `arguments.py` writes a function's arguments in the signals that are random, `directions.py`
finds the few sums of those that they depend on, and `planner.py` gives each such axis one of the `rules.py`.
"""
