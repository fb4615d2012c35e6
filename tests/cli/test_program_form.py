"""`narmaxc derive --form program` prints the program that runs."""

import re
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest

from narmaxc import compile, parse
from narmaxc._model.functions import FUNCTIONS

# It has a parameter, functions, two outputs, a start-up, and a function of the input that recurs.
MODEL = """
param a = 0.5
y[k] = exp(u[k-1])*cos(u[k-1]) - exp(u[k-2])*cos(u[k-2])/a + 0.2*y[k-2] - 0.1*y[k-1]^2 + e[k]
z[k] = max(u[k], a) - 0.3*z[k-1]*e[k-1] + 0.1*e[k-3]^2 + w[k]
e ~ Normal(0, 0.3)
w ~ Uniform(-0.1, 0.2)
"""
METHODS = ["noise-free", "l-stable", "gaussian"]


class Listing:
    """Runs a listing, knowing nothing but its text."""

    def __init__(self, text):
        heading, *entries = text.strip().split("\n\nentry ")
        self.values = {f"param.{name}": float(v) for name, v in re.findall(r"param (\w+) = (\S+)", heading)}
        self.lines = {
            name: [float(at_rest or 0)] * int(length)
            for name, length, at_rest in re.findall(r"line (\w+)\[(\d+)\](?: = (\S+))?", heading)
        }
        self.age = 0
        self.blocks = defaultdict(list)  # by entry point: the age that it runs until, its count, its rows
        for entry in entries:
            name = entry.partition("(")[0]
            for when, count, rows in re.findall(r"  (.*):  # operations: (.*)((?:\n    .*)*)", entry):
                until = float(when.split()[-1]) if when.startswith("while") else np.inf
                self.blocks[name].append((until, int(count), rows.split("\n    ")[1:]))

    def call(self, entry, u=0.0, measured=(0.0, 0.0)):
        self.values |= {"u.u": u, "measured.y": measured[0], "measured.z": measured[1]}
        rows = next(rows for until, _, rows in self.blocks[entry] if self.age < until)
        pushes, result = {}, None
        for row in rows:
            if row.startswith("push "):
                line, expression = row.removeprefix("push ").split(" <- ")
                pushes[line] = self.evaluate(expression)
            elif row.startswith("return "):
                result = self.evaluate(row.removeprefix("return "))
            else:
                name, expression = row.split(" = ")
                self.values[name] = self.evaluate(expression)
        for line, value in pushes.items():
            self.lines[line] = [value, *self.lines[line][:-1]]
        self.age = {"observe": 0, "step": self.age + 1}.get(entry, self.age)
        return result

    def evaluate(self, expression):
        expression = re.sub(r"%\d+|[a-z]+\.\w+", r"values['\g<0>']", expression)
        expression = re.sub(r"(\w+)@(\d+)", r"lines['\1'][\2 - 1]", expression)
        expression = re.sub(r"(.*) \?\? (.*)", r"or_else(\1, \2)", expression)
        functions = {row.identifier or name: row.value for name, row in FUNCTIONS.items()}
        return eval(expression, {**functions, "values": self.values, "lines": self.lines, "age": self.age})


@pytest.fixture
def listed(narmaxc):
    Path("plant.narmax").write_text(MODEL)

    def listing(options):
        result = narmaxc(f"derive plant.narmax --form program {options}")
        assert (result.status, result.err) == (0, "")
        return result.out

    return listing


@pytest.mark.parametrize("given", [0, 3])
@pytest.mark.parametrize("flag", ["", "--optimised"])
@pytest.mark.parametrize("method", METHODS)
def test_run_as_it_reads_it_gives_the_references_outputs(method, flag, given, listed):
    listing = Listing(listed(f"--method {method} {flag}"))
    u, y0 = np.sin(np.arange(12.0)) / 2, np.linspace(-0.3, 0.4, 2 * given).reshape(given, 2)
    for k in range(given):
        listing.call("observe", u[k], y0[k])
    found = [listing.call("step", value) for value in u[given:]]
    expected = compile(parse(MODEL), method, backend="reference").simulate(u, y0)
    np.testing.assert_allclose(found, expected[given:], rtol=1e-12, atol=1e-14)


@pytest.mark.parametrize("method", METHODS)
def test_optimised_it_has_a_row_for_each_operation_that_the_simulator_counts(method, listed):
    _, stated, rows = Listing(listed(f"--method {method} --optimised")).blocks["step"][-1]
    operations = [row for row in rows if re.fullmatch(r"%\d+ = \S+ [-+*] \S+", row)]
    assert len(operations) == stated == compile(parse(MODEL), method, backend="python").ops


def test_its_counts_are_those_that_compile_reports(listed, narmaxc):
    before, after = (
        Listing(listed(f"--depth 2 {flag}")).blocks["step"][-1][1] for flag in ("", "--optimized")
    )
    report = narmaxc("compile plant.narmax -o out --depth 2").err
    assert after < before and f"operations: {before} before optimising, {after} after" in report


def test_it_names_its_stage_and_each_entry_point(listed):
    assert listed("").startswith("program, derived\n  param a = 0.5\n")
    text = listed("--method gaussian --optimised")
    assert text.startswith("program, scheduled\n")
    assert re.findall("(?m)^entry (.*)", text) == [
        "observe(u: [u], measured: [y, z]), which restarts",
        "step(u: [u]) -> y: [y, z], which advances",
        "variance() -> variance: [y, z], which reads",
    ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--optimised", "--optimised is for --form program"),
        ("--form hermite --optimised", "--optimised is for --form program"),
        ("--form program --format latex", "a program is printed as text only"),
        ("--form programme", "program"),
        ("--form program --method stable", "l-stable"),
        ("--form program --method auto", "only the compile command has the method auto"),
        ("--form program --depth -1", "depth"),
        ("--form program --depth 4 --max-ops 10", "--max-ops"),
    ],
)
def test_a_wrong_option_is_refused(options, message, narmaxc):
    result = narmaxc(f"derive duffing.narmax {options}")
    assert (result.status, result.out) == (1, "")
    assert result.err.startswith("narmaxc: error: ") and message in result.err
