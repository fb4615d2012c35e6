"""On a model with jumps, the self-test passes what rounding does, and fails what a fault does."""

import pytest

import narmaxc
from narmaxc._backends.selftest.choice import _measure
from narmaxc._backends.selftest.schedule import Episode, Range, schedules
from narmaxc._driver import programs
from narmaxc._program.numbers import FLOAT32
from tests.c import zoo
from tests.c.test_selftest import passes, write


def test_a_moved_threshold_or_a_wrong_rounding_fails_the_selftest(tmp_path):
    write(narmaxc.parse(zoo.RELAY), tmp_path, dtype="float32")
    source = (tmp_path / "plant.c").read_text()
    assert passes(tmp_path)
    for right, wrong in [(", 0.1f)", ", 0.105f)"), (", 0.3f)", ", 0.285f)"), ("/ 100.0f", "/ 101.0f")]:
        assert right in source
        (tmp_path / "plant.c").write_text(source.replace(right, wrong))
        assert not passes(tmp_path), wrong


@pytest.mark.parametrize(
    ("term", "is_usable"),
    [
        ("(0.3*u[k] + 0.7*u[k-1] > 0.5)", False),
        ("sign(0.3*u[k] + 0.7*u[k-1] - 0.5)", False),
        ("(0.3*u[k] + 0.7*u[k-1] == 0.5)", False),
        ("floor(0.6*u[k] + 1.4*u[k-1])", False),
        ("(0.3*u[k] + 0.7*u[k-1] > 0.501)", True),
        ("(u[k] > 0.5) + sign(u[k] - u[k-1]) + (min(u[k], 0.3) == 0.3) + floor(u[k]/0.1)", True),
    ],
)
def test_no_episode_is_used_in_which_rounding_decides_a_jump(term, is_usable):
    model = narmaxc.parse(f"y[k] = {term} + 3*u[k]")
    simulation = programs.simulation(model, "noise-free", None)
    schedule = next(iter(schedules(simulation.origin, simulation.program, 0, has_offset=False)))
    held_at_a_half = Episode(1, (Range(0.5, 0.0), Range(0.0, 0.0)), False, 1.0)
    assert _measure(model, simulation.program, schedule, [held_at_a_half] * 2, FLOAT32)[2][0] == is_usable
