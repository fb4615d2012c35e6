"""An output may use another in the same sample, unless that makes a cycle."""

from itertools import permutations

import pytest

from narmaxc import NarmaxError, parse

LINES = ["v[k] = u[k] - u[k-1]", "x[k+1] = 0.9*x[k] + v[k]/(1 + x[k]^2)", "y[k] = x[k] + v[k]"]


@pytest.mark.parametrize("lines", list(permutations(LINES)))
def test_the_lines_stand_in_any_order(lines):
    model = parse("\n".join(lines))
    assert model.inputs == ("u",)
    assert model.outputs == tuple(line[0] for line in lines)
    assert set(str(model).splitlines()) == {
        "v[k] = u[k] - u[k-1]",
        "x[k] = 0.9*x[k-1] + v[k-1]/(1 + x[k-1]^2)",
        "y[k] = x[k] + v[k]",
    }


def test_a_link_may_stand_on_the_left():
    assert parse("y[k] - x[k] = 1; x[k] = u[k]") == parse("y[k] = x[k] + 1; x[k] = u[k]")


def test_a_cycle_is_listed_without_the_outputs_that_only_hang_on_it():
    with pytest.raises(NarmaxError) as caught:
        parse("z[k] = c[k]\na[k] = u[k] + b[k]\nb[k+1] = tanh(c[k+1])\n\nc[k] - a[k] = d[k]\nd[k] = 1")
    assert str(caught.value).splitlines() == [
        "<model>:2:15: error: these outputs form a cycle, each using the next in the same sample: "
        "a -> b -> c -> a",
        "  a[k] = u[k] + b[k]",
        "                ^^^^",
        "  hint: delay one of these uses (lines 2, 3, 5) by a sample, or solve the equations for the outputs",
    ]


def test_an_output_alone_is_a_cycle():
    with pytest.raises(NarmaxError, match=r"cycle.*y -> y"):
        parse("x[k] = 1; y[k] = x[k] + abs(y[k])")


def test_a_shifted_left_side_breaks_a_loop():
    assert parse("x[k+1] = y[k]; y[k] = x[k]") == parse("x[k] = y[k-1]; y[k] = x[k]")
