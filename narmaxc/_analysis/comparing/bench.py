"""The methods' simulators, each built once and run on a trial."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..._backends.layout import Layout
from ..._base.errors import DivergenceError
from ..._base.progress import progress
from ..._conditioning.region import Region
from ..._driver.loading import any_simulator
from ..._driver.programs import derived_simulation
from ..._driver.sweep import Variant, variants
from ..._frontend.methods import METHODS
from ..._program.numbers import FLOAT64
from ..._runtime.arrays import Array
from ..._runtime.sampler import Experiment
from ..._runtime.simulator import Simulator
from ..compare_result import DIVERGED, Candidate
from ..statistics import pooled
from .trial import Trial
from .truth import Truth

# The default limit on the cost is 20 times that of noise-free, within these bounds, and at least twice it.
_LEAST_COST, _MOST_COST = 2_000, 20_000
# The operations that are derived in all: for a small model enough for every depth, for a large one seconds.
_EFFORT_IF_SMALL, _EFFORT, _SMALL = 400_000, 65_000, 200
# A run of fewer operations than this ends in Python before a C compiler would have started.
_WORTH_COMPILING = 4e6
_OVERHEAD = 20  # what a sample costs in Python beside its arithmetic, in operations
_LONGEST_FREE_RUN = 3e9  # in operations
# A method that is off by this many times the size of the output has diverged, though it is still finite.
_FAR = 1e6


class Bench:
    """Every method and depth that the limit on the cost allows, ready to run."""

    def __init__(self, region: Region, params: object, max_cost: int | None) -> None:
        self.params = params
        plain = derived_simulation(region.model, "noise-free", 0).program.step.operations
        effort = _EFFORT_IF_SMALL if plain <= _SMALL else _EFFORT
        usual_cost = max(_LEAST_COST, min(20 * plain, _MOST_COST), 2 * plain)
        max_cost = max_cost or usual_cost
        if max_cost > usual_cost:
            effort = max(effort * max_cost // usual_cost, 5 * max_cost)
        self._variants: dict[tuple[str, int], Variant] = {}
        with progress("deriving", None, "methods") as report:
            for variant in variants(region, max_cost, effort):
                self._variants[variant.origin.method, variant.origin.depth] = variant
                report(1)
        # For each method and depth whose latest run ended at a term that left its domain: the message.
        self._faults: dict[tuple[str, int], str] = {}
        self._built: dict[tuple[int, bool], Simulator] = {}

    def simulator(self, method: str, depth: int, samples: int) -> Simulator | None:
        """A method's simulator, in C if `samples` are worth it; or None if it was not derived."""
        variant = self._variants.get((method, depth))
        if variant is None or variant.simulation is None:
            return None
        program = variant.simulation.program
        is_long = samples * (program.step.operations + _OVERHEAD) >= _WORTH_COMPILING
        # Methods that derive the same program share it, and so share a simulator.
        in_c = is_long or (id(program), True) in self._built
        if (id(program), in_c) not in self._built:
            self._built[id(program), in_c] = any_simulator(variant.simulation, prefer_c=in_c)
        return self._built[id(program), in_c]

    def free_run(self, setup: Experiment) -> Array | None:
        """The noise-free outputs by sample, unless they take too long. It raises if they diverge."""
        simulator = self.simulator("noise-free", 0, len(setup.u))
        if simulator is None or len(setup.u) * simulator.ops > _LONGEST_FREE_RUN:
            return None
        return np.reshape(simulator.simulate(setup.u, setup.y0, self.params), (len(setup.u), -1))

    def outputs(self, method: str, depth: int, trial: Trial) -> Array | None:
        """A method's outputs by scored sample, or None if it has none."""
        simulator = self.simulator(method, depth, trial.samples)
        if simulator is None:
            return None
        parts = []
        for stretch in trial.stretches:
            try:
                y = simulator.simulate(stretch.setup.u, stretch.setup.y0, self.params)
            except DivergenceError as error:
                if error._names_term:
                    self._faults[method, depth] = error.message
                return None
            parts.append(stretch.scored(y))
        return np.concatenate(parts)

    def fault_notes(self) -> list[str]:
        """Of the methods that a term's domain stopped, each at the least such depth."""
        methods: set[str] = set()
        labels: dict[str, list[str]] = {}
        for key in sorted(self._faults, key=lambda key: key[1]):
            origin = self._variants[key].origin
            if origin.method not in methods and not origin.left_aside:
                methods.add(origin.method)
                labels.setdefault(self._faults[key], []).append(origin.label)
        return [f"Under {' and '.join(under)}, {message}." for message, under in labels.items()]

    def measure(self, trial: Trial, truth: Truth, is_settled: bool) -> list[Candidate]:
        """A row for each method and depth, in the order of the methods.

        Unless the truth `is_settled`, a method that is far from it may well be right.
        """
        order = sorted(self._variants, key=lambda key: (list(METHODS).index(key[0]), key[1]))
        rows = []
        with progress("comparing", len(order), "methods") as report:
            for key in order:
                rows.append(self._measured(self._variants[key], trial, truth, is_settled))
                report(1)
        return rows

    def _measured(self, variant: Variant, trial: Trial, truth: Truth, is_settled: bool) -> Candidate:
        origin, simulation = variant.origin, variant.simulation
        row = Candidate(origin.method, origin.depth, _origin=origin)
        if simulation is None:
            return replace(row, note=variant.note)
        program = simulation.program
        row = replace(row, ops=program.step.operations, state_bytes=Layout(program).size(FLOAT64))

        outputs = self.outputs(origin.method, origin.depth, trial)
        if outputs is None:
            return replace(row, note=DIVERGED)
        distances = trial.rms(outputs - truth.mean)
        size = trial.rms(truth.mean) + truth.noise
        is_near = (distances / _FAR <= size).all()
        if is_settled and not is_near and not origin.exact:
            return replace(row, note=DIVERGED)
        errors = trial.errors(outputs)
        is_within_error = origin.exact or bool((distances <= 2 * truth.error).all())
        return replace(
            row,
            distance=pooled(distances),
            share=truth.share(distances),
            within_sampling_error=is_settled and is_within_error,
            note=origin.short_flaw or variant.note or ("exact" if origin.exact else ""),
            rmse=None if errors is None else pooled(errors[~np.isnan(errors)]),
            _distances=distances,
            _errors=errors,
        )
