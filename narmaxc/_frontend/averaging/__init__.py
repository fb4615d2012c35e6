"""The expectations and covariances of functions of random signals, as `_quadrature` plans them.

`calls.py` makes each such function a variable. `frame.py` turns a plan's axes into independent standard
variables, over which `grid.py` or `pieces.py` integrates. `expansion.py` puts the results together.
"""
