"""The immutable model: exact polynomials in lagged signals, and the noises' distributions."""
