"""Model to Program: the expectation of the model's equations, by a choice of method."""
