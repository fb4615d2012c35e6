"""Samples at which a function is so near its jump that rounding decides the side."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from ..._backends.job import Job
from ..._model.functions import FUNCTIONS, apply, evaluate
from ..._model.jumps import is_exact_on_inputs, jumps_in
from ..._model.polynomial import Call, Parameter, Polynomial, Signal
from ..._model.printing import atom_text
from .runs import Run, Signals

ValueOf = Callable[[Signal | Parameter], float]


def tie_at(job: Job, signals: Signals, run: Run, sample: int, dtype: str) -> str:
    """A call that was at its jump, to within rounding, in the equations that gave a sample of a float64 run.

    It is empty if there is none. The noise is taken as 0: a jump that noise reaches is mostly averaged away.
    """
    model, inputs = job.model, len(job.model.inputs)
    rows = signals.rows.copy()
    rows[signals.given :, inputs:] = run.values[:, : run.outputs]
    columns = {name: column for column, name in enumerate((*model.inputs, *model.outputs))}
    # An output has gathered the roundings of many samples.
    share = (1e-12 if dtype == "float64" else 1e-5) if any(model._lags[y] for y in model.outputs) else 0.0
    share = max(share, 8 * float(np.finfo(dtype).eps))

    def value_of(row: int, atom: Signal | Parameter) -> float:
        if isinstance(atom, Parameter):
            return model.params[atom.name]
        is_known = atom.name in columns and atom.lag <= row
        return float(rows[row - atom.lag, columns[atom.name]]) if is_known else 0.0

    calls = dict.fromkeys(call for _, equation in model._equations for call in jumps_in(equation))
    for call in calls:
        # float32 rounds the inputs themselves.
        if dtype == "float64" and is_exact_on_inputs(call, model.inputs):
            continue
        for earlier in range(min(job.origin.depth, sample) + 1):
            if _is_near(call, partial(value_of, signals.given + sample - earlier), share):
                return atom_text(call)
    return ""


def _is_near(call: Call, value_of: ValueOf, share: float) -> bool:
    terms = [Polynomial([term]) for argument in call.arguments for term in argument.terms.items()]
    size = sum(abs(evaluate(term, value_of)) for term in terms)
    past_jump = FUNCTIONS[call.name].past_jump
    assert past_jump
    return bool(abs(past_jump(apply, *(evaluate(each, value_of) for each in call.arguments))) < share * size)
