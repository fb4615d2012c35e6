"""Each pass keeps a block's values, and does what its name says."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given

import narmaxc
from benchmarks.resultant import resultant_model, resultant_terms
from narmaxc._driver.programs import derived_simulation
from narmaxc._model.functions import apply
from narmaxc._optimizer.brackets import Brackets
from narmaxc._optimizer.cse import eliminate
from narmaxc._optimizer.horner import Strategy, horner, polynomials
from narmaxc._optimizer.optimize import optimize
from narmaxc._optimizer.rescale import rescale
from narmaxc._optimizer.schedule import schedule
from narmaxc._optimizer.search import search_order
from narmaxc._optimizer.sifting import sifted_orders
from narmaxc._optimizer.tidy import tidy
from narmaxc._program.latency import loop_latency
from narmaxc._program.nodes import Apply, Argument, Constant, Operation, Operator, Product, Sum, operator_of
from tests.random_models import model_texts, seeded
from tests.support import example

PASSES = {
    "horner": lambda block: horner(block, Strategy()),
    "horner, newest first": lambda block: horner(block, Strategy(newest_first=True, in_pairs=True)),
    "cse": eliminate,
    "rescale": rescale,
    "tidy": lambda block: tidy(block, ()),
    "schedule": lambda block: schedule(eliminate(block)),
}


OPERATORS = {
    Operator.MULTIPLY: lambda a, b: a * b,
    Operator.ADD: lambda a, b: a + b,
    Operator.SUBTRACT: lambda a, b: a - b,
    Operator.NEGATE: lambda a: -a,
}
VALUES = {
    Sum: lambda node, x: float(np.dot(x, node.coefficients)),
    Product: lambda node, x: math.prod(x),
    Operation: lambda node, x: OPERATORS[node.operator](*x),
    Apply: lambda node, x: apply(node.function, *x),
    Constant: lambda node, x: node.value,
}


def values(block, leaves):
    random, found = np.random.default_rng(len(leaves)), []
    for node in block.nodes:
        if type(node) in VALUES:
            found.append(VALUES[type(node)](node, [found[i] for i in node.operands]))
        else:
            found.append(leaves.setdefault(node, random.uniform(-1, 1)))
    return [found[root] for root in block.roots]


def step(text, method="noise-free", depth=0):
    return derived_simulation(narmaxc.parse(text), method, depth).program.step


@pytest.mark.parametrize("name", PASSES)
@seeded(40)
@given(text=model_texts(degree=3, most_terms=8))
def test_a_pass_keeps_the_values(name, text):
    for block in (step(text, "l-stable", 1), step(text, "gaussian", 0)):
        leaves = {}
        np.testing.assert_allclose(values(block, leaves), values(PASSES[name](block), leaves), 1e-9, 1e-12)


def test_horner_takes_one_multiplication_and_one_addition_a_degree():
    block = step("y[k] = 0.1 + 0.2*u[k] + 0.3*u[k]^2 + 0.45*u[k]^3 + 0.55*u[k]^4")
    assert (block.operations, horner(block, Strategy()).operations) == (14, 8)


def test_cse_shares_products_between_outputs():
    block = step("y[k] = a[k]*b[k]*c[k]\nz[k] = a[k]*b[k]*d[k]")
    assert (block.operations, eliminate(block).operations) == (4, 3)


def test_cse_computes_powers_by_squaring():
    assert eliminate(step("y[k] = u[k]^16 + u[k]^8")).operations == 5


def test_constants_are_folded():
    assert step("g = 3\ny[k] = (2 + g)*4*u[k]/sqrt(16) + 1 - cos(0)").operations == 1


def test_a_derived_constant_is_short_and_a_stated_one_keeps_every_digit():
    model = narmaxc.parse("y[k] = 0.30000000000000004*u[k] + 0.1*v[k]*e[k]^2\ne ~ Normal(0, var=0.1)")
    nodes = optimize(derived_simulation(model, "l-stable", 0).program).step.nodes
    assert {node.value for node in nodes if isinstance(node, Constant)} == {0.30000000000000004, 0.01}


def test_the_searched_order_beats_the_greedy_one_and_repeats():
    block = step(resultant_model(4, 3))
    order = search_order(block)
    greedy, searched = (
        eliminate(horner(block, strategy)) for strategy in (Strategy(), Strategy(order=order))
    )
    assert searched.operations < greedy.operations
    assert order == search_order(block)
    leaves = {}
    np.testing.assert_allclose(values(block, leaves), values(searched, leaves))


def test_the_cost_of_taking_a_variable_out_counts_proportional_brackets_once():
    a, b, x, y = range(4)
    terms = [(1, (a, x)), (1, (a, y)), (2, (b, x)), (2, (b, y))]
    # x + y is one addition, and one multiplication by x.
    assert Brackets(terms, range(4)).cost(1 << a | 1 << b, x) == 2
    terms[-1] = (3, (b, y))
    assert Brackets(terms, range(4)).cost(1 << a | 1 << b, x) == 4


def test_sifting_finds_the_best_of_all_orders():
    (terms,) = polynomials(step(resultant_model(3, 2))).values()
    variables = sorted({factor for _, factors in terms for factor in factors})
    brackets = Brackets(terms, variables)

    def cost(order):
        places = [variables.index(variable) for variable in order]
        return sum(brackets.cost(sum(1 << v for v in places[:i]), last) for i, last in enumerate(places))

    costs = list(map(cost, itertools.permutations(variables)))
    assert min(map(cost, sifted_orders(terms, variables))) == min(costs) < costs[0]


def test_a_large_resultant_takes_few_operations_and_keeps_its_exact_value():
    model = narmaxc.parse(resultant_model(5, 4))
    block = optimize(derived_simulation(model, "noise-free", 0).program).step
    assert block.operations <= 680  # a climb alone ends at 970
    # Small integers, so that nothing rounds.
    point = dict(zip(model.inputs, [3, -2, 5, 7, -4, 6, -5, 2, 9, -3, 8], strict=True))
    leaves = {node: point[model.inputs[node.position]] for node in block.nodes if isinstance(node, Argument)}
    terms = resultant_terms(5, 4).items()
    assert values(block, leaves)[0] == sum(c * math.prod(map(point.get, names)) for names, c in terms)


def test_a_function_of_the_input_is_computed_once_and_kept():
    model = narmaxc.parse("y[k] = exp(u[k]) + 0.5*exp(u[k-1]) + 0.25*exp(u[k-2])")
    nodes = optimize(derived_simulation(model, "noise-free", 0).program).step.nodes
    assert sum(isinstance(node, Apply) for node in nodes) == 1
    y = narmaxc.compile(model, "noise-free").simulate([1.0, 2.0, 3.0], y0=[7.0])
    np.testing.assert_allclose(y, [7, np.exp([2, 1, 0]) @ [1, 0.5, 0.25], np.exp([3, 2, 1]) @ [1, 0.5, 0.25]])


@pytest.mark.parametrize("name", ["silverbox", "f16"])
def test_the_newest_output_enters_last(name):
    assert loop_latency(optimize(derived_simulation(example(name), "noise-free", 0).program).step) == 2


@pytest.mark.filterwarnings("ignore:.*spurious pole")
@pytest.mark.parametrize(
    ("name", "method", "most"),
    [
        ("quadratic", "l-approx", {1: 7, 2: 15, 3: 44, 4: 129, 5: 380, 6: 1235}),
        ("duffing", "l-approx", {1: 17, 2: 59, 3: 410}),
        ("quadratic", "gaussian", {0: 9}),
        ("f16", "gaussian", {0: 113}),
    ],
)
def test_operation_counts_do_not_grow(name, method, most):
    for depth, count in most.items():
        assert narmaxc.compile(example(name), method, depth, backend="reference").ops <= count


def test_a_sum_with_a_negative_first_term_needs_no_negation():
    nodes = schedule(eliminate(step("y[k] = -a[k] + b[k] + 0.5*c[k]"))).nodes
    assert [operator_of(node) for node in nodes].count(Operator.NEGATE) == 0


def test_a_large_model_does_not_get_a_delay_line_for_every_small_saving():
    terms = (f"sin({gain}*u[k-{lag}])" for gain in range(2, 202) for lag in (0, 1))
    program = optimize(
        derived_simulation(narmaxc.parse(f"y[k] = {' + '.join(terms)}"), "noise-free", 0).program
    )
    assert len(program.lengths) < 130
