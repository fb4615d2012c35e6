"""Functions of random signals, averaged numerically by the plans of `_quadrature`."""
