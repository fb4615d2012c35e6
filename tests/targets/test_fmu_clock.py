"""An FMU's count of samples, on a clock that is too large to hold its steps exactly."""

import random
from itertools import pairwise

import pytest

from tests.targets.fmus import CallFailed, generate, running

START, T = 1e9, 1e-3  # a double then holds the time to 1.2e-4 samples


@pytest.fixture(scope="module")
def counter(tmp_path_factory):
    """Its output is the number of the latest sample instant that has been reached, from 1."""
    return generate(tmp_path_factory.mktemp("counter"), "y[k] = y[k-1] + 1", sample_time=T)


def adding(twentieths):
    time = START
    for count in twentieths:
        yield time, count * T / 20
        time += count * T / 20


def multiplying(twentieths):
    done = 0
    for count in twentieths:
        yield START + done * (T / 20), count * T / 20
        done += count


def subtracting(clock):
    """The same times, with each step given as the difference of two."""

    def steps(twentieths):
        times = [time for time, _ in clock([*twentieths, 0])]
        return [(time, later - time) for time, later in pairwise(times)]

    return steps


CLOCKS = {"adding": adding, "multiplying": multiplying, "differences": subtracting(multiplying)}
STEPS = {
    "whole": [20] * 3000,
    "parts": [1] * 2000,
    "varying": random.Random(1).choices([0, 1, 7, 20, 27, 60], k=3000),
}


@pytest.mark.parametrize(
    ("clock", "twentieths"),
    [
        *(pytest.param(CLOCKS[a], STEPS[b], id=f"{a}, {b}") for a in CLOCKS for b in STEPS),
        pytest.param(subtracting(adding), STEPS["whole"], id="differences of sums"),
    ],
)
def test_no_sample_is_early_or_late(tmp_path, counter, clock, twentieths):
    done = 0
    with running(counter, tmp_path, START) as fmu:
        for count, (time, step) in zip(twentieths, clock(twentieths), strict=True):
            fmu.doStep(time, step)
            done += count
            assert fmu.getReal([0]) == [1 + done // 20]


@pytest.mark.parametrize("error", [-T, T / 100])
def test_a_step_that_does_not_match_the_clock_is_still_refused(tmp_path, counter, capfd, error):
    with running(counter, tmp_path, START) as fmu:
        fmu.doStep(START, 2 * T + error)
        with pytest.raises(CallFailed):
            fmu.doStep(START + 2 * T, T)
    assert "where the last one ended" in capfd.readouterr().out


def test_a_clock_that_cannot_tell_samples_apart_is_refused(tmp_path, counter, capfd):
    with running(counter, tmp_path, 1e13) as fmu, pytest.raises(CallFailed):
        fmu.doStep(1e13, T)
    assert "too coarse for the sample time" in capfd.readouterr().out


def test_an_exact_clock_corrects_steps_of_few_digits(tmp_path, counter):
    with running(counter, tmp_path) as fmu:
        for k in range(100):
            fmu.doStep(k * T, 0.99997 * T)
            assert fmu.getReal([0]) == [k + 2]
