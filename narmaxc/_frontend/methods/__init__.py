"""The methods, by name. Each is a Window that says what stands for the tail."""

from ..window import Window
from .gaussian import Gaussian
from .l_approx import LApprox
from .l_stable import LStable
from .noise_free import NoiseFree
from .truncated import Truncated

METHODS: dict[str, type[Window]] = {
    "noise-free": NoiseFree,
    "truncated": Truncated,
    "l-approx": LApprox,
    "l-stable": LStable,
    "gaussian": Gaussian,
}
DEFAULT_METHOD = "l-stable"
# Where that cannot take a model's functions or links, the first of these that can is used, at depth 0.
SUBSTITUTES = ("gaussian", "l-stable", "noise-free")
