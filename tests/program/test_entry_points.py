"""The optimizer and the targets take an entry point that they have never heard of."""

import ctypes
from dataclasses import replace

import pytest

import narmaxc
from narmaxc._driver import lowering, programs
from narmaxc._program.block import Block
from narmaxc._program.graph import Graph, scaled
from narmaxc._program.lines import OUTPUT, Line
from narmaxc._program.nodes import Argument, Param, Stage
from narmaxc._program.program import Entry, Kind, Port
from tests.program.printing import c_library, printed, python_module

MODEL = "param a = 0.25\ny[k] = u[k] + a*y[k-1]^2"
PURPOSE = "The slopes of the coming sample, each with a weight."
# After the inputs 1 and 2 the outputs are 1 and 2.25. The model itself never reads y[k-2].
INPUTS, NEXT_INPUT, WEIGHTS = (1.0, 2.0), 3.0, (10.0, 100.0)
EXPECTED = (10 * 2 * 0.25 * 2.25, 100 * 2.25**2 + 3 * 1.0)
NEXT_OUTPUT = 3 + 0.25 * 2.25**2


@pytest.fixture(scope="module")
def extended():
    """The simulator with `slopes(u, weight)`, which gives 2 w0 a y[k-1] and w1 y[k-1]^2 + u[k] y[k-2]."""
    derived = programs.derived_simulation(narmaxc.parse(MODEL), "noise-free", None)
    graph = Graph()
    a, u = graph.read(Param(0)), graph.read(Argument("u", 0))
    w0, w1 = graph.read(Argument("weight", 0)), graph.read(Argument("weight", 1))
    y1, y2 = graph.past(Line(OUTPUT, "y"), 1), graph.past(Line(OUTPUT, "y"), 2)
    first = scaled(graph.multiply(w0, a, y1), 2)
    second = graph.add([graph.multiply(w1, y1, y1), graph.multiply(u, y2)])
    roots = [graph.node(first), graph.node(second)]
    entry = Entry(
        PURPOSE,
        Kind.PREVIEWS,
        (Port("u", ("u",)), Port("weight", ("by_y", "by_a"))),
        Port("slope", ("by_y", "by_a")),
        Block.of(Stage.DERIVED, graph.nodes, roots, {}),
    )
    program = replace(derived.program, entries={**derived.program.entries, "slopes": entry})
    return derived.origin, lowering.lowered(program)


def test_the_header_declares_it_under_its_purpose(extended):
    declaration = (
        "void plant_slopes(const plant_state *s, double u, const double weight[2], double slope[2]);"
    )
    assert f"/* {PURPOSE} */\n{declaration}\n" in printed("c", *extended)["plant.h"]


def test_in_c_it_gives_its_values_and_leaves_the_state_alone(extended, tmp_path):
    library, state = c_library(tmp_path, *extended)
    library.plant_step.restype = ctypes.c_double
    for u in INPUTS:
        library.plant_step(state, ctypes.c_double(u))
    pair = ctypes.c_double * 2
    slopes = pair()
    library.plant_slopes(state, ctypes.c_double(NEXT_INPUT), pair(*WEIGHTS), slopes)
    assert tuple(slopes) == EXPECTED
    assert library.plant_step(state, ctypes.c_double(NEXT_INPUT)) == NEXT_OUTPUT


def test_in_python_it_gives_its_values_and_leaves_the_state_alone(extended):
    simulator = python_module(*extended)["Simulator"]()
    for u in INPUTS:
        simulator.step(u)
    assert simulator.slopes(NEXT_INPUT, WEIGHTS) == EXPECTED
    assert simulator.slopes.__doc__ == PURPOSE
    assert simulator.step(NEXT_INPUT) == NEXT_OUTPUT
