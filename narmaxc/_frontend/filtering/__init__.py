"""The filter: `gaussian` at depth 0, with an entry point that conditions its state on a measurement.

A measurement subtracts from a covariance, and rounding can then leave it indefinite. So the filter holds the
covariance as L D L', and no step subtracts from D. `program.py` is the way in.
"""
