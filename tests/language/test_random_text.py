"""Seeded random models mean what Python's own arithmetic says, and random text never crashes."""

import math
import operator
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from narmaxc import NarmaxError, parse
from narmaxc._model.functions import evaluate

pytestmark = pytest.mark.filterwarnings("ignore::narmaxc.NarmaxWarning")
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)

VALUES = {("u", 0): 0.5, ("u", 2): -1.25, ("y", 1): 0.75, ("e", 1): -2.0, ("a",): 1.5}
# Pairs of a text and its value.
LEAVES = st.sampled_from(
    [
        *((text, 0.5) for text in ("u[k]", "u(t)", "u_{n}")),
        *((text, -1.25) for text in ("u[k-2]", "u( k − 2 )", "uₖ₋₂")),
        *((text, float(Fraction(text))) for text in ("2", "0.25", "3.", ".5e1", "2E-1")),
        ("y[k-1]", 0.75),
        ("y^2(k-1)", 0.5625),
        ("2e(k-1)", -4.0),
        ("a", 1.5),
        ("1/a", 1 / 1.5),
    ]
)
BINARY = {
    "{} + {}": operator.add,
    "{}\n − ({})": operator.sub,
    "({})*({})": operator.mul,
    "({}) ({})": operator.mul,
    "[{}].*[{}]": operator.mul,
    "max({}, {})": max,
    "({})/(1 + ({})^2)": lambda x, y: x / (1 + y**2),
    "({} > {} + 0.001)": lambda x, y: float(x > y + 0.001),
}
UNARY = {
    "-({})": operator.neg,
    "({})²": lambda x: x**2,
    "({})/4": lambda x: x / 4,
    "({})/(a + 1)": lambda x: x / 2.5,
    "abs({})": abs,
    "abs({})^1.5": lambda x: abs(x) ** 1.5,
    "atan({})": math.atan,
}


def combined(forms, *operands):
    def build(form, *pairs):
        return form.format(*(text for text, _ in pairs)), forms[form](*(value for _, value in pairs))

    return st.builds(build, st.sampled_from(list(forms)), *operands)


EXPRESSIONS = st.recursive(LEAVES, lambda x: combined(BINARY, x, x) | combined(UNARY, x), max_leaves=8)
PIECES = [
    *"+-*/^()[]{},;=~ \n#%\\._²ₖ0129eukya",
    "[k]",
    "[k-1]",
    "_{",
    "_k",
    "param ",
    "input ",
    "sin",
    "tan",
    " in [",
    "<",
    "Normal",
]


@seeded
@given(EXPRESSIONS)
def test_an_expression_has_its_value_and_prints_back(expression):
    text, value = expression
    model = parse(f"param a = 3\ny[k] = {text}")
    assert evaluate(dict(model._equations)["y"], VALUES.get) == pytest.approx(value, rel=1e-9, abs=1e-9)
    assert parse(str(model)) == model
    assert str(parse(str(model))) == str(model)


@seeded
@given(EXPRESSIONS, st.integers(0, 200), st.lists(st.sampled_from(PIECES) | st.characters(), max_size=4))
def test_damaged_text_gives_a_model_or_a_located_error(expression, position, pieces):
    text = f"param a = 3\ny[k] = {expression[0]}\ne ~ Normal(0, var=a)"
    position %= len(text)
    try:
        model = parse(text[:position] + "".join(pieces) + text[position + 1 :])
    except NarmaxError as error:
        assert error.where.startswith("<model>:")
    else:
        assert parse(str(model)) == model
