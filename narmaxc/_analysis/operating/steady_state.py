"""The outputs for a constant input."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..._driver.steady.choice import chosen
from ..._driver.steady.equilibria import NOISE_FREE, find
from ..._driver.steady.setting import Setting, as_sample
from ..._model.model import Model


def steady_state(
    model: Model,
    u: Any = None,
    method: str = NOISE_FREE,
    guess: Any = None,
    *,
    depth: int | None = None,
    params: Mapping[str, float] | None = None,
) -> Any:
    """The outputs at which a method's simulator rests for a constant input: a float, or an array of several.

    `u` and `guess` are each a number, a sequence or a dict by name. Of several equilibria, `guess` chooses
    the nearest. Without it, the only stable one is returned with a warning, and otherwise it is an error,
    as it is if there is none. One that is not stable, or is one of a continuum, comes with a warning.
    """
    setting = Setting.of(model, u, params, guess)
    if method == NOISE_FREE:
        setting.warn_of_noise_means()
    return as_sample(chosen(setting, find(setting, method, depth), "pass guess= to choose").outputs)
