"""The checker refuses a program for each of its rules, and accepts all that the compiler makes."""

import ast
import inspect
import math
import re
import warnings
from dataclasses import replace

import pytest
from hypothesis import given

import narmaxc
from narmaxc._driver import lowering, programs
from narmaxc._frontend.methods import METHODS
from narmaxc._frontend.noisy import derive_noisy
from narmaxc._frontend.predictor import derive_predictor
from narmaxc._frontend.structure import Structure
from narmaxc._optimizer.split import split_at_measurement
from narmaxc._program import check as checker
from narmaxc._program.block import Block
from narmaxc._program.check import MalformedError, check
from narmaxc._program.lines import OUTPUT, Line
from narmaxc._program.nodes import (
    Apply,
    Argument,
    Constant,
    Operation,
    Operator,
    Param,
    Past,
    Product,
    Stage,
    Sum,
)
from narmaxc._program.program import Entry, Kind, Port, Program
from tests.random_models import model_texts, seeded

Y, UNDECLARED = Line(OUTPUT, "y"), Line(OUTPUT, "z")
U, Y1 = Argument("u", 0), Past(Y, 1)
INPUT_PORT, OUTPUT_PORT = Port("u", ("u",)), Port("y", ("y",))


def block(*nodes, stage=Stage.DERIVED):
    """It returns its last node, and pushes it."""
    last = len(nodes) - 1
    return Block(stage, nodes, (last,), {Y: last})


# y[k] = u[k] + 0.5*y[k-1]. Each broken program differs from a sound one in one thing.
BLOCK = block(U, Y1, Sum((0, 1), (1, 0.5)))
STEP = Entry("A sample.", Kind.ADVANCES, (INPUT_PORT,), OUTPUT_PORT, BLOCK)
SOUND = Program(("u",), ("y",), {"a": 1.0}, (Y,), {"step": STEP}, {Y: 1.0}, frozenset())
STARTING = replace(STEP, start=((1, BLOCK), (3, block(U))))


def with_step(**changes):
    return replace(SOUND, entries={"step": replace(STEP, **changes)})


def with_nodes(*nodes, stage=Stage.DERIVED):
    return with_step(block=block(*nodes, stage=stage))


BROKEN = {
    "a program has an entry point": [replace(SOUND, entries={})],
    "no line is declared twice": [replace(SOUND, lines=(Y, Y))],
    "only a declared line has a value at rest": [replace(SOUND, at_rest={UNDECLARED: 1.0})],
    "every value at rest is finite": [replace(SOUND, at_rest={Y: math.nan})],
    "only the step counts the age": [replace(SOUND, entries={"step": STARTING, "other": STARTING})],
    "the limits of the start-up rise from 1": [
        with_step(start=((0, BLOCK),)),
        with_step(start=((2, BLOCK), (1, BLOCK))),
        with_step(start=((1, BLOCK), (1, BLOCK))),
    ],
    "only an entry point that advances has a start-up": [with_step(kind=Kind.RESTARTS, start=((1, BLOCK),))],
    "no argument is declared twice": [with_step(arguments=(INPUT_PORT, INPUT_PORT))],
    "all blocks are at one stage": [with_step(start=((1, block(U, stage=Stage.SCHEDULED)),))],
    "a block gives the declared results": [with_step(result=None), with_step(result=Port("y", ("y", "z")))],
    "just the blocks that move on push, into every line in order": [
        with_step(kind=Kind.PREVIEWS),
        with_step(block=replace(BLOCK, pushes={})),
        replace(with_step(block=replace(BLOCK, pushes={Y: 2, UNDECLARED: 2})), lines=(UNDECLARED, Y)),
    ],
    "a revised line has length 1": [with_step(kind=Kind.REVISES, block=block(Past(Y, 2)))],
    "only a declared argument is read": [with_nodes(Argument("u", 1)), with_nodes(Argument("noise", 0))],
    "only a declared parameter is read": [with_nodes(Param(1)), with_nodes(Param(-1))],
    "only a declared line is read": [with_nodes(Past(UNDECLARED, 1))],
    "every root is a node": [
        with_step(block=replace(BLOCK, results=(3,))),
        with_step(block=replace(BLOCK, pushes={Y: -1})),
    ],
    "operands come before their node": [with_nodes(U, Product((0, 1))), with_nodes(U, Product((0, -2)))],
    "every node is used": [with_nodes(U, Y1)],
    "scheduled code has only single operations": [
        with_nodes(U, Product((0, 0)), stage=Stage.SCHEDULED),
        with_nodes(U, Sum((0,), (1,)), stage=Stage.SCHEDULED),
    ],
    "a sum or a product has operands": [with_nodes(Sum((), ())), with_nodes(Product(()))],
    "each term of a sum has a coefficient": [with_nodes(U, Y1, Sum((0, 1), (1,)))],
    "every coefficient is finite": [with_nodes(U, Sum((0,), (math.inf,)))],
    "after CSE, a coefficient is 1 or -1": [with_nodes(*BLOCK.nodes, stage=Stage.SHARED)],
    "only scheduled code has single operations": [with_nodes(U, Operation(Operator.NEGATE, (0,)))],
    "an operation has the operands of its operator": [
        with_nodes(U, Operation(Operator.ADD, (0,)), stage=Stage.SCHEDULED),
        with_nodes(U, Operation(Operator.NEGATE, (0, 0)), stage=Stage.SCHEDULED),
    ],
    "every function is in the table": [with_nodes(U, Apply("no such function", (0,)))],
    "a call has its arguments": [with_nodes(U, Apply("max", (0,)))],
    "every constant is finite": [with_nodes(Constant(math.nan))],
    "a line is read at a lag of 1 or more": [with_nodes(Past(Y, 0))],
}


@pytest.mark.parametrize("rule", BROKEN)
def test_a_program_that_breaks_a_rule_is_refused_by_that_rule(rule):
    check(SOUND)
    check(replace(SOUND, entries={"step": STARTING}))
    for program in BROKEN[rule]:
        with pytest.raises(MalformedError, match=f"this rule is broken: {re.escape(rule)}$"):
            check(program)


def test_every_rule_has_a_program_that_breaks_it():
    calls = [node for node in ast.walk(ast.parse(inspect.getsource(checker))) if isinstance(node, ast.Call)]
    rules = [call.args[1] for call in calls if ast.unparse(call.func) == "_require"]
    assert {rule.value for rule in rules if isinstance(rule, ast.Constant)} == set(BROKEN)


def test_the_message_names_the_entry_point_and_a_start_up_block_is_checked_too():
    broken = replace(STEP, start=((1, block(Past(UNDECLARED, 1))),))
    with pytest.raises(MalformedError, match=r"^in the entry point step, .* only a declared line is read"):
        check(replace(SOUND, entries={"other": STEP, "step": broken}))


def test_a_block_can_be_checked_alone():
    check(BLOCK)
    with pytest.raises(MalformedError, match="every node is used"):
        check(block(U, Y1))


def accepted(derived):
    """The scheduled program, once the checker has passed it before and after optimising."""
    scheduled = lowering.lowered(derived)
    check(derived)
    check(scheduled)
    assert (derived.stage, scheduled.stage) == (Stage.DERIVED, Stage.SCHEDULED)
    assert list(scheduled.entries) == list(derived.entries)
    return scheduled


@pytest.mark.parametrize("method", METHODS)
@seeded(8)
@given(model_texts(most_terms=4))
def test_it_accepts_the_simulator_of_each_method(method, text):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", narmaxc.NarmaxWarning)  # l-approx may be unstable
        derived = programs.derived_simulation(narmaxc.parse(text), method, None).program
    assert accepted(derived).gives_variance == METHODS[method].gives_variance


@seeded(15)
@given(model_texts())
def test_it_accepts_the_predictor_whole_and_split(text):
    split = split_at_measurement(accepted(derive_predictor(Structure(narmaxc.parse(text)), 0)))
    check(split)
    assert set(split.entries) == {"observe", "predict", "update"}
    assert not split.entries["predict"].takes("measured") and not split.entries["predict"].block.pushes


@seeded(15)
@given(model_texts())
def test_it_accepts_the_noisy_model(text):
    model = narmaxc.parse(text)
    step = accepted(derive_noisy(Structure(model))).entries["step"]
    assert set(step.argument("noise").signals) == set(model.noises)
