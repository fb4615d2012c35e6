"""Code at the wrong stage is refused, and in the tests the result of every pass is checked."""

import re
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import narmaxc
from narmaxc._backends.job import SIMULATOR, Job
from narmaxc._backends.targets import TARGETS, files_of
from narmaxc._conditioning.underflow import without_underflow
from narmaxc._driver import predictors, programs
from narmaxc._frontend.predictor import derive_predictor
from narmaxc._frontend.structure import Structure
from narmaxc._optimizer.cse import eliminate
from narmaxc._optimizer.horner import Strategy, horner
from narmaxc._optimizer.optimize import optimize
from narmaxc._optimizer.quotients import quotients
from narmaxc._optimizer.rescale import rescale
from narmaxc._optimizer.reuse import reuse_inputs
from narmaxc._optimizer.roots import roots
from narmaxc._optimizer.schedule import schedule
from narmaxc._optimizer.split import split_at_measurement
from narmaxc._optimizer.tidy import tidy
from narmaxc._program import check as checker
from narmaxc._program.check import MalformedError, compiler_pass
from narmaxc._program.nodes import Constant, Stage
from narmaxc._program.numbers import FLOAT32, FLOAT64
from narmaxc._quantising.quantise import quantise
from narmaxc._quantising.warm_up import with_warm_up
from narmaxc._runtime.c_engine import CEngine
from narmaxc._runtime.python_engines import PythonEngine
from tests.quantising.support import quantised
from tests.support import example, run

# For each pass: the stage that it takes, whether it takes a whole program, and its other arguments.
PASSES = {
    optimize: (Stage.DERIVED, True, ()),
    split_at_measurement: (Stage.SCHEDULED, True, ()),
    without_underflow: (Stage.SCHEDULED, True, (FLOAT32,)),
    horner: (Stage.DERIVED, False, (Strategy(),)),
    rescale: (Stage.DERIVED, False, ()),
    tidy: (Stage.DERIVED, False, (frozenset(),)),
    roots: (Stage.DERIVED, False, ()),
    quotients: (Stage.SHARED, False, ()),
    eliminate: (Stage.DERIVED, False, ()),
    schedule: (Stage.SHARED, False, ()),
}
each_pass = pytest.mark.parametrize("function", PASSES, ids=lambda function: function.__name__)


def at_each_stage(derived):
    shared = derived.mapped(eliminate)
    return {Stage.DERIVED: derived, Stage.SHARED: shared, Stage.SCHEDULED: shared.mapped(schedule)}


@pytest.fixture(scope="module")
def staged_predictors():
    integers = quantised(narmaxc.parse("y[k] = 0.3*u[k]\nu in [-1, 1]\ny in [-1, 1]"))
    return {**at_each_stage(derive_predictor(Structure(example("duffing")), 0)), Stage.QUANTISED: integers}


@pytest.fixture(scope="module")
def simulation():
    return programs.derived_simulation(example("duffing"), "l-stable", 1)


def called(function, program):
    _, takes_program, arguments = PASSES[function]
    return function(program if takes_program else program.step, *arguments)


def with_unused_node(block):
    return replace(block, nodes=(*block.nodes, Constant(7.0)))


def test_every_pass_is_listed_here():
    sources = "".join(path.read_text("utf-8") for path in Path(narmaxc.__file__).parent.rglob("*.py"))
    marked = re.findall(r"^@compiler_pass\(.*?^def (\w+)", sources, re.MULTILINE | re.DOTALL)
    assert sorted(marked) == sorted(function.__name__ for function in (*PASSES, quantise, with_warm_up))


def test_quantising_twice_is_refused(staged_predictors):
    with pytest.raises(MalformedError, match="quantise takes code that is scheduled, but this is quantised"):
        quantise(staged_predictors[Stage.QUANTISED], None, None, None)


def test_optimising_twice_is_refused(simulation):
    with pytest.raises(MalformedError, match="optimize takes code that is derived, but this is scheduled"):
        optimize(optimize(simulation.program))


@each_pass
def test_a_pass_refuses_every_other_stage_even_with_the_checker_off(function, staged_predictors, monkeypatch):
    monkeypatch.setattr(checker, "CHECK_EVERY_PASS", False)
    right = PASSES[function][0]
    for wrong in set(Stage) - {right}:
        message = f"^{function.__name__} takes code that is {right.value}, but this is {wrong.value}$"
        with pytest.raises(MalformedError, match=message):
            called(function, staged_predictors[wrong])


@pytest.mark.parametrize("stage", [Stage.DERIVED, Stage.SHARED], ids=lambda stage: stage.value)
def test_what_follows_scheduling_refuses_code_that_is_not_scheduled(stage, simulation):
    program = at_each_stage(simulation.program)[stage]
    message = f"takes code that is scheduled( or quantised)?, but this is {stage.value}"
    with pytest.raises(MalformedError, match=message):
        reuse_inputs(program.step, program.inputs)
    for target in TARGETS:
        job = Job(simulation.origin, {SIMULATOR: program}, "plant", FLOAT64, sample_time=0.1)
        with pytest.raises(MalformedError, match=message):
            files_of(target, job)
    for engine in (CEngine, PythonEngine):
        with pytest.raises(MalformedError, match=message):
            engine(program, FLOAT64)


@each_pass
def test_the_result_of_a_pass_is_checked(function, staged_predictors, monkeypatch):
    checked = []
    monkeypatch.setattr(checker, "check", checked.append)
    result = called(function, staged_predictors[PASSES[function][0]])
    assert checked[-1] is result


def test_a_faulty_pass_is_named(simulation):
    @compiler_pass(takes=(Stage.DERIVED,), gives=Stage.DERIVED)
    def littering(block):
        return with_unused_node(block)

    @compiler_pass(takes=(Stage.DERIVED,), gives=Stage.SHARED)
    def idle(block):
        return block

    with pytest.raises(MalformedError, match=r"^after littering: .*every node is used"):
        littering(simulation.program.step)
    with pytest.raises(MalformedError, match=r"^after idle: .*it is derived, not shared"):
        idle(simulation.program.step)


@pytest.mark.parametrize(
    ("caller", "frontend", "use"),
    [
        (programs, "derive_simulator", lambda model: programs.simulation(model, "l-stable", 1)),
        (predictors, "derive_predictor", predictors.predictor),
        (programs, "derive_noisy", programs.noisy),
    ],
)
def test_what_the_frontend_gives_is_checked(caller, frontend, use, monkeypatch):
    derive = getattr(caller, frontend)

    def littering(*arguments, **options):
        return derive(*arguments, **options).mapped(with_unused_node)

    monkeypatch.setattr(caller, frontend, littering)
    with pytest.raises(MalformedError, match=r"^in the entry point .*every node is used"):
        use(example("duffing"))


def test_the_checker_is_on_in_the_tests_subprocesses_and_off_for_a_user(monkeypatch):
    code = "from narmaxc._program.check import CHECK_EVERY_PASS as on; print(on)"
    assert run(sys.executable, "-c", code).stdout == "True\n"
    monkeypatch.delenv("NARMAXC_CHECK")
    assert run(sys.executable, "-c", code).stdout == "False\n"
