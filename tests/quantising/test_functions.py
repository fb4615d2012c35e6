"""Each function keeps to its interval and to its stated error, and says when it leaves its domain."""

import math
import random
import re

import pytest

from narmaxc._model.functions import AT_LEAST, DIVIDE, EQUAL, GREATER, POWER
from tests.quantising.function_runs import OF_TWO, TRUTH, Code, held, random_code
from tests.support import ROOT

PAGE = (ROOT / "docs" / "fixed-point-functions.md").read_text()
STATED = re.findall(r"^\| `(\w+)\(x\)` \| \[(\S+), (\S+)\] \| (\S+) \|", PAGE, re.M)


@pytest.mark.parametrize("name", TRUTH)
def test_random_ranges(name):
    chance = random.Random(0)
    for _ in range(20):
        random_code(name, chance).check(25)


def test_the_manual_states_the_error_of_every_function_that_has_one():
    assert {row[0] for row in STATED} == set(TRUTH) - {*OF_TWO, "abs", "sign", "floor"}
    for name, low, high, stated in STATED:
        code = Code(name, [held(float(low), float(high))])
        assert code.check(100)[1] == math.inf, "nothing saturates"
        assert float(stated) / 2 < code.result.error <= float(stated), name


def test_the_manual_states_the_errors_of_a_quotient_and_a_power():
    quotient = Code(DIVIDE, [held(-1, 1), held(0.1, 10)], most=10)
    power = Code(POWER, [held(0, 10), held(1.3, 1.3)])
    for code, text in ((quotient, "a/x"), (power, "x^1.3")):
        stated = float(re.search(rf"^\| `{re.escape(text)}` \| .*? \| (\S+) \|", PAGE, re.M)[1])
        code.check(100)
        assert stated / 2 < code.result.error <= stated


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("sqrt", [-(2.0**-29)]),
        ("log", [0]),
        ("log", [-1]),
        (DIVIDE, [0, 0]),
        (DIVIDE, [1, 0]),
        (POWER, [-1, 0.5]),
        (POWER, [0, -1]),
    ],
)
def test_leaving_a_domain_sets_the_flag(name, arguments):
    formats = [held(-2, 2)] * len(arguments)
    code = Code(name, formats, most=100)
    assert code.run([formats[0].integer(x) for x in arguments])[1]
    assert not code.run([formats[0].integer(1.5)] * len(arguments))[1]


@pytest.mark.parametrize(("name", "answer"), [(GREATER, 0), (AT_LEAST, 1), (EQUAL, 1)])
def test_an_input_at_a_threshold_is_a_tie(name, answer):
    signal, threshold = held(-100, 100), held(0.1, 0.1)
    code = Code(name, [signal, threshold])
    assert code.run([signal.integer(0.1), threshold.low])[0] == answer
    assert code.result.error == 1, "in exact arithmetic the two differ"


@pytest.mark.parametrize(
    ("name", "formats"),
    [("atan", [held(3e16, 2e17)]), (POWER, [held(3, 3), held(-3e12, 3e11, spare=2)])],
)
def test_an_argument_with_no_digit_where_the_function_bends(name, formats):
    Code(name, formats).check(100)
