"""Each stage is logged with its time and operations: by `-v`, and in Python through the logger narmaxc."""

import logging
import re

import pytest

from narmaxc import compare, compile, generate, monte_carlo, predict
from narmaxc._driver.loading import _sampler
from tests.support import example

RECORD = re.compile(r"(.+): [\d,]+\.\d ms(?:, ([\d,]+) operations)?")
POINT = "find the operating point"
SIMULATOR = ["derive l-stable at depth 1", POINT, "optimise"]
PREDICTOR = [POINT, "derive the predictor", "optimise"]
LOAD = "build or find it, and load it"
U = [0.5, -1.0, 0.25, 1.0, 0.0, -0.5]


def stages(messages):
    """Each stage's name and operations. Every stage has a time, and each that gives code a count."""
    found = []
    for message in messages:
        match = RECORD.fullmatch(message)
        assert match, message
        name, operations = match.groups()
        assert (operations is None) == (name in (POINT, LOAD)), message
        found.append((name, operations))
    return found


def names(found):
    return [name for name, _ in found]


def on_stderr(result):
    return stages(re.findall("(?m)^narmaxc: (.*)", result.err))


@pytest.fixture
def logged(caplog):
    """Gives the stages that were logged since it was last called."""
    caplog.set_level(logging.INFO, "narmaxc")

    def take():
        assert {(record.name, record.levelno) for record in caplog.records} == {("narmaxc", logging.INFO)}
        found = stages(caplog.messages)
        caplog.clear()
        return found

    return take


@pytest.mark.parametrize("line", ["-v {}", "--verbose {}", "{} -v", "{} --verbose", "-v {} -v"])
def test_it_may_stand_before_or_after_the_command_and_only_adds_to_standard_error(line, narmaxc):
    command = "simulate duffing.narmax data.csv"
    verbose, quiet = narmaxc(line.format(command)), narmaxc(command)
    assert names(on_stderr(verbose)) == [*SIMULATOR, "print the kernel run", LOAD]
    assert (verbose.status, verbose.out) == (0, quiet.out)
    assert re.sub("(?m)^narmaxc: .*\n", "", verbose.err) == quiet.err


def test_the_counts_are_those_before_and_after_optimising(narmaxc):
    result = narmaxc("compile duffing.narmax -o out -v")
    before, after = re.search(r"operations: (\d+) before optimising, (\d+) after", result.err).groups()
    assert before != after and result.out == ""
    assert [operations for _, operations in on_stderr(result)] == [before, None, after, after]


@pytest.mark.parametrize("model", ["duffing.narmax", "missing.narmax"])
def test_the_logger_is_left_as_it_was_even_after_an_error(model, narmaxc):
    logger = logging.getLogger("narmaxc")
    before = logger.level, list(logger.handlers)
    narmaxc(f"-v derive {model} --form program")
    assert (logger.level, logger.handlers) == before


def test_generate_logs_what_the_command_shows(narmaxc, logged):
    generate(example("duffing"), "out", predictor=True)
    found = logged()
    assert names(found) == [*SIMULATOR, *PREDICTOR, "print for the target c"]
    assert found == on_stderr(narmaxc("-v compile duffing.narmax -o out --predictor"))


@pytest.mark.parametrize(
    ("backend", "last"), [("c", ["print the kernel run", LOAD]), ("python", ["print and load Python"])]
)
def test_compile_logs_what_simulate_shows(backend, last, narmaxc, logged):
    simulator = compile(example("duffing"), backend=backend)
    simulator.simulate(U)
    found = logged()
    assert names(found) == [*SIMULATOR, *last]
    assert dict(found)["optimise"] == str(simulator.ops)
    assert found == on_stderr(narmaxc(f"-v simulate duffing.narmax data.csv --backend {backend}"))


def test_predict_logs_its_stages(logged):
    predict(example("duffing"), U, U)
    assert names(logged()) == [*PREDICTOR, "print the kernel run", LOAD]


def test_monte_carlo_logs_its_stages(logged):
    _sampler.cache_clear()
    monte_carlo(example("quadratic"), U, runs=100)
    derivation = [POINT, "derive the noisy model", "optimise"]
    assert names(logged()) == [*derivation, "print the kernel monte_carlo", LOAD]


def test_compare_logs_the_derivation_of_every_row(logged):
    _sampler.cache_clear()
    comparison = compare(example("quadratic"), U, runs=1000, max_cost=15)
    found = logged()
    assert {"derive the noisy model", "derive noise-free", "derive gaussian at depth 0"} <= set(names(found))
    optimised = {operations for name, operations in found if name == "optimise"}
    assert {str(row.ops) for row in comparison.rows if row.ops is not None} <= optimised


def test_nothing_is_logged_or_printed_unless_it_is_asked_for(caplog, capsys):
    compile(example("duffing"), backend="python").simulate(U)
    assert not caplog.records and capsys.readouterr() == ("", "")
