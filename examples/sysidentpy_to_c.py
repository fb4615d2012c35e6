"""From a SysIdentPy fit, through validate and compare, to C in the folder `generated`."""

import sys

import numpy as np

import narmaxc

try:
    from sysidentpy.basis_function import Polynomial
    from sysidentpy.model_structure_selection import FROLS
    from sysidentpy.parameter_estimation import LeastSquares
except ImportError:
    sys.exit("This example needs sysidentpy. With the same Python, run: python -m pip install sysidentpy")

random = np.random.default_rng(0)
u, y = random.uniform(-1, 1, (4000, 1)), np.zeros((4000, 1))
for k in range(2, 4000):  # in place of your measurements
    y[k] = 0.6 * y[k - 1] - 0.2 * y[k - 2] - 0.1 * y[k - 1] ** 2 + u[k - 1] + random.normal(0, 0.3)

fit = FROLS(
    ylag=2, xlag=2, n_terms=4, order_selection=False, estimator=LeastSquares(), basis_function=Polynomial(2)
)
fit.fit(X=u[:3000], y=y[:3000])

model = narmaxc.from_sysidentpy(fit, X=u[:3000], y=y[:3000])  # the data gives the noise level
print(model, narmaxc.validate(model, u[3000:], y[3000:]), sep="\n\n")
choice = narmaxc.compare(model, u[3000:3300], max_cost=200)
print("", choice, sep="\n")
print(*narmaxc.generate(model, "generated", name="plant", method=choice.method, depth=choice.depth), sep="\n")
