"""The state at which a simulation program stays while its inputs and parameters are constant."""
