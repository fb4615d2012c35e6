from .._program.fixed.state import fixed_states
from .._plant.steady import steady_states
import numpy as np


def steady_outputs(simulation, u, params):
    model = simulation.origin.model
    p = {
        **dict.fromkeys(model.outputs, 0.0),
        **dict(zip(model.inputs, u.tolist())),
        **dict(zip(model.params, params)),
    }
    from .._plant.linear import linearise

    q = [q for q in steady_states(model, p) if linearise(model, q).is_stable][0]
    return np.array(
        next(fixed_states(simulation.program, u.tolist(), params, [q[y] for y in model.outputs])).outputs
    )
