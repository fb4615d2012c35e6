"""The error of each integer is a true bound, given those before it. The bound in a header rests on that."""

from unittest import mock

import pytest

import narmaxc
from narmaxc._model.functions import BRACKET, FINITE, NONZERO, RECIPROCAL
from narmaxc._program.nodes import Apply, Constant, Param, Past
from narmaxc._quantising import choice
from narmaxc._quantising.lowering import Care
from narmaxc._quantising.quantise import lowering_of
from tests.quantising.function_runs import MP, OPERATORS, TRUTH, evaluated
from tests.quantising.support import quantised

EXACT = {**TRUTH, RECIPROCAL: lambda x: 1 / x, **dict.fromkeys((NONZERO, BRACKET, FINITE), lambda x: x)}


def chosen(model, method="noise-free"):
    with mock.patch.object(choice, "_judged", wraps=choice._judged) as judged:
        quantised(model, method)
    return judged.call_args.args[0]


def check_errors(candidate, care, samples):
    program, formats = candidate.unrounded, candidate.state.formats
    block = program.step
    edges, lowering = lowering_of(
        program, program.entries["step"], block, candidate.state, candidate.watch, care
    )

    def format_of(leaf):
        if isinstance(leaf, Past):
            return formats.lines[leaf.line]
        return formats.signals[
            [*(program.parameters if isinstance(leaf, Param) else program.inputs)][leaf.position]
        ]

    leaves = [node for node in block.nodes if not node.operands and not isinstance(node, Constant)]
    seen, checked = {leaf: candidate.watch.read(leaf, with_given=False) for leaf in leaves}, 0
    for k in range(samples):
        given = {leaf: format_of(leaf).integer(all_[37 * k % len(all_)]) for leaf, all_ in seen.items()}
        integers, flag = evaluated(edges.builder.nodes, lambda leaf, given=given: given.get(leaf, 0))
        reals = []
        for index, node in enumerate(() if flag else block.nodes):
            if node.operands:
                compute = EXACT[node.function] if isinstance(node, Apply) else OPERATORS[node.operator]
                exact = MP.convert(compute(*(reals[i] for i in node.operands)))
            else:
                exact = MP.mpf(
                    float(node.value) if isinstance(node, Constant) else given[node] * format_of(node).unit
                )
            if value := lowering.values.get(index):
                found = MP.mpf(integers[value.node]) * value.unit
                kept = lowering.remainders[index].held.bounds.high if index in lowering.remainders else 0
                # Coefficients are multiplied together in float64.
                assert abs(found - exact) <= value.error + kept + 1e-15 * value.size, (
                    index,
                    node,
                    found,
                    exact,
                    value,
                )
                exact, checked = found, checked + 1
            reals.append(exact)
    return checked


@pytest.mark.parametrize(
    "right",
    [
        "(0.3*u[k] - 0.7*y[k-1] + u[k]*u[k-1])/(0.01 + u[k-1]^2)/500",
        "0.999*y[k-1] + 0.001*clip((0.3*u[k] + 0.1*u[k-1])/(0.02 + y[k-1]^2), -1, 0.7)",
        "0.3*sin(3*y[k-1])*exp(u[k]) - 0.1*log(2 + u[k-1])*abs(u[k])^1.3",
    ],
)
def test_each_error_holds(right):
    candidate = chosen(narmaxc.parse(f"u in [-1, 1]\ny in [-2, 2]\ny[k] = {right}"))
    for care in (Care(), Care(rounds=True), Care(rounds=True, tightens=True)):
        assert check_errors(candidate, care, 60) > 60
