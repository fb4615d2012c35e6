"""The method `gaussian` by brute force, for y[k] = f(y[k-1], y[k-2], u[k]) + e[k]."""

import numpy as np


def normal_tail(function, u, noise_std, nodes=201):
    """The mean and the standard deviation, if (y[k-1], y[k-2]) is taken as normal at every sample."""
    line = np.linspace(-6, 6, nodes)
    first, second = np.meshgrid(line, line)
    # Turned, so that no row of the grid lies along a kink or a jump.
    first, second = 0.8 * first + 0.6 * second, 0.8 * second - 0.6 * first
    weights = np.exp(-(first**2 + second**2) / 2)
    weights /= weights.sum()
    mean, covariance, rows = np.zeros(2), np.zeros((2, 2)), []
    for value in u:
        sizes, directions = np.linalg.eigh(covariance)
        root = directions * np.sqrt(np.maximum(sizes, 0))
        a, b = (mean[i] + root[i, 0] * first + root[i, 1] * second for i in (0, 1))
        y = function(a, b, value)
        centre = np.sum(weights * y)
        variance = np.sum(weights * (y - centre) ** 2) + noise_std**2
        across = np.sum(weights * (y - centre) * (a - mean[0]))
        mean, covariance = (
            np.array([centre, mean[0]]),
            np.array([[variance, across], [across, covariance[0, 0]]]),
        )
        rows.append((centre, np.sqrt(variance)))
    return np.transpose(rows)
