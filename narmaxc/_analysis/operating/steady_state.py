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
    method: str = "noise-free",
    guess: Any = None,
    *,
    depth: int | None = None,
    params: Mapping[str, float] | None = None,
) -> Any:
    """Find the outputs at which a simulator rests for a constant input.

    There is a warning if the equilibrium is not stable, is one of a continuum, or was taken as the only
    stable one of several.

    Args:
        model: The model.
        u: The constant inputs, as a number, a sequence or a dict by name. Leave it out if the model has none.
        method: As for `compile`, but the default is noise-free.
        guess: Outputs in the same form as `u`. Of several equilibria, the nearest is taken.
        depth: As for `compile`.
        params: A dict of values for run-time parameters. The others keep their defaults.

    Returns:
        A float, or an array for several outputs.

    Raises:
        NarmaxError: No equilibrium is found; or several are, and neither `guess` nor stability picks one.
    """
    setting = Setting.of(model, u, params, guess)
    if method == NOISE_FREE:
        setting.warn_of_noise_means()
    return as_sample(chosen(setting, find(setting, method, depth), "pass guess= to choose").outputs)
