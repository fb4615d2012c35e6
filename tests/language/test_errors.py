"""A faulty model gets a message that says where, what and what to do."""

import pytest

from narmaxc import NarmaxError, load, parse


def refusal(text):
    with pytest.raises(NarmaxError) as caught:
        parse(text)
    return caught.value


def test_the_message_shows_the_file_the_line_and_a_hint(tmp_path):
    path = tmp_path / "plant.narmax"
    path.write_bytes(b"# A plant\r\n\r\ny[k] = 0.5*u[k] + y[k+1]\r\n")
    with pytest.raises(NarmaxError) as caught:
        load(path)
    assert str(caught.value).splitlines() == [
        f"{path}:3:19: error: y[k+1] lies in the future",
        "  y[k] = 0.5*u[k] + y[k+1]",
        "                    ^^^^^^",
        "  hint: outputs on the right need a lag of 1 or more",
    ]


@pytest.mark.parametrize(
    ("text", "place", "message", "hint"),
    [
        ("gain = 2\ny[k] = gian*u[k]", "2:8", "unknown name gian", "did you mean gain"),
        ("y[k] = sqr(u[k])", "1:8", "unknown function sqr", "did you mean sqrt"),
        ("y[k] = ln(u[k])", "1:8", "unknown function ln", "log"),
        ("parameter a = 1\ny[k] = a", "1:1", "unknown keyword", "did you mean param"),
        ("y[k] = 0,5*u[k]", "1:8", "decimal comma", "0.5"),
        ("param a = 1,25\ny[k] = a", "1:11", "decimal comma", "1.25"),
        ("y[k] = e[k]\ne ~ Normal(0, 0,3)", "2:15", "decimal comma", "0.3"),
        ("y[k] = sin(0,5*u[k])", "1:8", "one argument", "with a point"),
        ("y[k] = max(u[k], u[k-1], 0)", "1:8", "two arguments", "max(a, max(b, c))"),
        ("y[k] = 1 if u[k] > 0 else 0", "1:10", "unknown name if", "a choice as a sum"),
        ("y[k] = e[k] + f[k]\n(e, f) ~ Normal(0, 1)", "2:1", "one noise", "to correlate two"),
        ("a[k] = b[k]; b[k] = a[k]", "1:8", "cycle", "(line 1)"),
        ("y[k] = 0.5*y[k]", "1:12", "same sample", "lag of 1"),
        ("y[k] = z[k+1]\nz[k] = 1", "1:8", "future", "lag of 0"),
        ("y[k] = u[k+2]", "1:8", "future", "lag of 0"),
        ("y[k+1] = y[k+1]", "1:10", "same sample", "counted from the output on the left"),
        ("y[k]*y[k-1] = u[k]", "1:1", "cannot be solved for y", "only by numbers"),
        ("y[k] = (-8)^(1/3)", "1:8", "fractional power of a negative", ""),
        ("y[k] = 1\ny[k] = 2", "2:1", "two equations", "line 1"),
        ("y[k] = 1/(u[k] - u[k])", "1:8", "division by zero", ""),
        ("y[k] = u[k]*0^-0.5", "1:13", "division by zero", ""),
        ("y[k] = 2^u[k]", "1:8", "exponent must be a number", "exp"),
        ("y[k] = u[k]/(1 - 1)", "1:8", "division by zero", ""),
        ("y[k] = log(0)", "1:8", "no finite value", ""),
        ("y[k] = u[k-0.5]", "1:11", "whole number", "u[k-1]"),
        ("y[k] = u[i]", "1:10", "time index k, t or n", "u[k]"),
        ("y[k] = 0.5*y", "1:12", "needs a time index", "y[k-1]"),
        ("y = 0.5*u[k]", "1:1", "cannot depend on a signal", "y[k] ="),
        ("y[k] = sin(k)", "1:12", "only in an index", "input"),
        ("y[k] = 2.5 e-3", "1:12", "stands alone", "no spaces"),
        ("y[k] = 1 000", "1:10", "expected an operator", "*"),
        ("y[k] = (u[k] + 1", "1:8", "never closed", "close it"),
        ("(\ny[k] = 1", "1:1", "never closed", "close it"),
        ("y[k] = u[k] +", "1:14", "end of the line", ""),
        ("y[k] = |u[k]", "1:8", "never closed", "abs"),
        ("y[k] = u[k] % 2", "1:13", "unexpected character", "#"),
        ("y[k] = u[k] + ... + u[k-5]", "1:15", "unexpected character", ""),
        ("y[k] = e[k]\ne = Normal(0, 1)", "2:5", "is a distribution", "e ~ Normal"),
        ("y[k] = e[k] + w[k]\ne, w ~ Normal(0, 1)", "2:2", "expected '~'", "line of its own"),
        ("input y\ny[k] = 1", "2:1", "already an input", "another name"),
        ("a = 1\ny[k] = a(k-1)", "2:8", "no time index", "another name"),
        ("sin = 1\ny[k] = 1", "1:1", "is a function", "another name"),
        ("param a = 1\nparam b = a\ny[k] = b", "2:7", "another parameter", "leave out"),
        ("# nothing", "1:1", "no equation", "y[k] ="),
        ("y[k] = __import__('os')", "1:19", "unexpected character", ""),
    ],
)
def test_faults(text, place, message, hint):
    error = refusal(text)
    assert error.where == f"<model>:{place}"
    assert message in error.message
    assert hint in error.hint


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("param a = 1\ny[k] = u[k]/2a", "a/(b*c)"),
        ("y[k] = u[k]/2 pi", "a/(b*c)"),
        ("y_k = u_k-1", "u_{k-1}"),
        ("y[k] = mu_k*u[k]", "unknown name mu_k"),
        ("y[k] = ½u[k]", "unexpected character '½'"),
        ("y[k] = u[k]\n  y[k-1]", "start with an operator"),
        ("y[k] = u[k] ...\n  y[k-1]", "start with an operator"),
        ("y[k] = u[k] \\\n  y[k-1]", "start with an operator"),
        ("y[k] = (u[k]\n  y[k-1])", "operator is missing"),
        ("y[k] = u[k]\n;\n+ 1", "expected an equation"),
        ("y[k] = 1e999", "range of float64"),
        ("y[k] = 1e-999", "range of float64"),
        ("y[k] = sqrt(1e-400)", "range of float64"),
        ("y[k] = 1e-400^0.5", "too small"),
    ],
)
def test_what_could_be_misread_is_refused(text, advice):
    assert advice in str(refusal(text))


@pytest.mark.parametrize(
    "table",
    [
        "  Regressors Parameters\n0     y(k-1)     0.5050\n",
        "| yid | Term | Coef |\n|=====|======|======|\n| 0 | X[k-2,0] | 0.999 |\n",
        "[['x1(k-2)', '0.9993', '0.33']]",
    ],
)
def test_a_table_gets_a_pointer_to_import(table):
    assert "narmaxc import" in refusal(table).hint


def test_a_file_name_or_bytes_given_to_parse_get_a_pointer_to_load():
    assert "load" in refusal("models/plant.narmax").hint
    assert "load" in refusal(b"y[k] = 1").hint


def test_a_message_holds_no_control_characters_and_no_whole_long_line():
    text = str(refusal("y[k] = " + "u[k] + " * 1000 + "\x1b[2J"))
    assert "\x1b" not in text
    assert len(text) < 400


@pytest.mark.parametrize(("name", "message"), [("missing", "cannot read"), ("binary", "not a text file")])
def test_files_that_hold_no_model(name, message, tmp_path):
    (tmp_path / "binary").write_bytes(bytes(range(256)))
    with pytest.raises(NarmaxError, match=message):
        load(tmp_path / name)
