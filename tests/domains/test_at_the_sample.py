"""A run that stops being finite names the term that left its domain, the sample and the value."""

import copy
import math
import pickle
import re

import numpy as np
import pytest

import narmaxc

NORMAL = "\ne ~ Normal(0, 0.1)"
TANK = f"y[k] = 0.5*sqrt(y[k-1]) + u[k] + e[k]{NORMAL}"
# Its lag of 40 lies in the C's ring, and it has several terms of each kind.
SEVERAL = """param a = 1
y[k] = 0.5*y[k-1] + 2*u[k-1]/(a - u[k]) + sqrt(u[k-40] + 5) + sqrt(u[k] + 7)
z[k] = tanh(1/(u[k] - 3)) + (u[k] + 6)^1.5 + log(8 - u[k]) + y[k]"""


def failure(run, *arguments, **options):
    with pytest.raises(narmaxc.DivergenceError) as caught:
        run(*arguments, **options)
    return caught.value


def value_in(message):
    return float(re.search(r"(?:is|to) (\S+?),? at sample", message)[1])


@pytest.fixture(scope="module", params=["float32", "python", "reference"])
def several(request):
    options = {"dtype": "float32"} if request.param == "float32" else {"backend": request.param}
    return narmaxc.compile(narmaxc.parse(SEVERAL), **options)


@pytest.mark.parametrize(
    ("bad", "delay", "words"),
    [
        (1, 0, "the denominator of 2*u[k-1]/(a - u[k]), in the equation of y, is 0"),
        (-5.5, 40, "the argument of sqrt(u[k-40] + 5), in the equation of y, is -0.5"),
        (3, 0, "the denominator of 1/(u[k] - 3), in the equation of z, is 0"),
        (-6.25, 0, "the base of (u[k] + 6)^1.5, in the equation of z, is -0.25"),
        (10, 0, "the argument of log(8 - u[k]), in the equation of z, is -2"),
    ],
)
def test_the_message_tells_several_terms_apart(several, bad, delay, words):
    u = np.zeros(60)
    u[7] = bad
    error = failure(several.simulate, u)
    assert error.message.endswith(f"{words} at sample {7 + delay}")
    assert error.index == len(error.outputs) == 7 + delay
    assert str(pickle.loads(pickle.dumps(error))) == str(error)


def test_a_stream_remembers_given_samples_parameters_and_forks(several):
    stream = several.stream()
    stream.observe(-5.25, [0, 0])
    stream.set_params({"a": 2})
    for _ in range(39):
        stream.step(1.0)
    fork = copy.copy(stream)
    assert failure(stream.step, 0.0).message.endswith("is -0.25 at sample 40")
    fork.observe(0, [0, 0])
    assert failure(fork.step, 2.0).message.endswith("(a - u[k]), in the equation of y, is 0 at sample 41")


def test_a_long_stream_keeps_little_and_still_finds_the_term():
    stream = narmaxc.compile(narmaxc.parse(SEVERAL), dtype="float32").stream()
    for k in range(3 * 4096 + 10):
        stream.step(-5.75 if k == 3 * 4096 - 30 else 0.0)
    assert sum(len(page.events) for page in stream._journal._pages) < 2 * 4096
    assert failure(stream.step, 0.0).message.endswith(f"is -0.75 at sample {3 * 4096 + 10}")


def test_a_model_whose_terms_always_have_a_value_keeps_no_journal():
    model = narmaxc.parse("y[k] = tanh(u[k]/(1 + y[k-1]^2)) + sqrt(max(u[k], 0))")
    assert narmaxc.compile(model, backend="python").stream()._journal is None


def test_a_batch_names_the_run():
    simulator = narmaxc.compile(narmaxc.parse("param a = 1\ny[k] = sqrt(a - u[k])"))
    with pytest.warns(narmaxc.NarmaxWarning, match=r"2 of 5 .*in run 3, the argument .* is -0.5 at sample 2"):
        y = simulator.simulate_batch([0, 1, 2], params={"a": [3, 3, 3, 1.5, 0]})
    assert np.isnan(y).sum() == 3


@pytest.mark.parametrize(
    "right",
    ["min(1/u[k], 5)", "(1/u[k] > 0)", "sign(2/u[k])", "exp(-1/u[k]^2)", "1/(1 + 1/u[k])", "atan(3/u[k])"],
)
@pytest.mark.parametrize("backend", ["python", "reference"])
def test_no_function_hides_a_denominator_of_zero(right, backend):
    simulator = narmaxc.compile(narmaxc.parse(f"y[k] = {right}"), backend=backend)
    assert re.match("the denominator .* is 0 at sample 1", failure(simulator.simulate, [1, 0]).message)


def test_nor_does_one_that_reads_an_unmeasured_output():
    model = narmaxc.parse("v[k] = 1/u[k]\ny[k] = tanh(v[k-1])")
    stream = narmaxc.compile(model, backend="python").stream()
    stream.observe(0, {"y": 1})
    assert failure(stream.step, 1.0).message.endswith("in the equation of v, is 0 at sample 0")


def test_the_limits_of_a_logarithm_and_of_a_width_of_zero_still_serve():
    model = narmaxc.parse("param width = 0\ny[k] = exp(1.5*log(u[k])) + tanh(r[k]/width)")
    for backend in ("python", "reference"):
        assert narmaxc.compile(model, backend=backend).simulate([[-2, 0], [2, 4]]) == pytest.approx([-1, 9])


def test_an_argument_that_only_a_fused_product_makes_negative_is_found():
    """Where C fuses u*u - r, this run fails at sample 1, though Python computes exactly 0 there."""
    simulator = narmaxc.compile(
        narmaxc.parse("y[k] = sqrt(r[k] + 1) + sqrt(u[k]^2 - r[k])"), backend="python"
    )
    fault = simulator._fault([], np.array([[0, 1], [0.1 * 0.1, 0.1]]), np.empty((0, 1)), 1)
    assert str(fault).endswith(
        "sqrt(u[k]^2 - r[k]), in the equation of y, is 0 to within rounding at sample 1"
    )


def test_an_overflow_is_not_blamed_on_a_term():
    model = narmaxc.parse("y[k] = y[k-1]^1.5 + sqrt(y[k-1]) + u[k]")
    error = failure(narmaxc.compile(model, backend="python").simulate, np.full(40, 2))
    assert "stopped being finite" in error.message and "domain" not in str(error)


@pytest.mark.parametrize("method", ["noise-free", "l-approx", "l-stable", "gaussian"])
def test_the_start_that_the_hint_asks_for_cures_a_run_from_rest(method):
    model = narmaxc.parse(f"u in [2, 4]\ny[k] = 0.1*log(y[k-1]) + 1/u[k-2] + u[k] + e[k]{NORMAL}")
    simulator, u = narmaxc.compile(model, method, backend="python"), np.full(6, 3.0)
    assert "first 2 samples (y0, observe or --warmup 2)" in failure(simulator.simulate, u).hint
    assert "first 2 samples" in failure(simulator.simulate, u, y0=[3]).hint
    assert simulator.simulate(u, y0=[3, 3])[2] == pytest.approx(0.1 * math.log(3) + 1 / 3 + 3)


def test_truncated_is_told_that_its_tail_is_zero():
    model = narmaxc.parse(f"u in [2, 4]\ny[k] = 0.1*log(y[k-1]) + u[k] + e[k]{NORMAL}")
    simulator = narmaxc.compile(model, "truncated", backend="python")
    assert "use l-stable" in failure(simulator.simulate, np.full(9, 3.0), y0=[3]).hint


@pytest.mark.parametrize("method", ["l-stable", "gaussian"])
@pytest.mark.parametrize(
    ("term", "u", "words"),
    [
        (
            "0.01*sqrt(y[k-1])",
            0.1,
            "argument of sqrt(y[k-1]), in the equation of y, out of its domain, to -0.",
        ),
        ("0.001/y[k-1]", 0.1, "in the equation of y, out of its domain, through 0"),
        ("0.01*tanh(1/y[k-1])", 0.1, "in the equation of y, out of its domain, through 0"),
        ("0.001*tan(y[k-1])", 1.5, "tan(y[k-1]), in the equation of y, out of its domain, across a pole"),
    ],
)
def test_the_noise_is_blamed_where_the_mean_is_inside_the_domain(method, term, u, words):
    simulator = narmaxc.compile(
        narmaxc.parse(f"y[k] = {term} + u[k] + e[k]{NORMAL}"), method, backend="python"
    )
    error = failure(simulator.simulate, [0.8, 0.8, u, u, u], y0=[0.8])
    assert error.message.startswith("the noise takes") and words in error.message
    assert error.message.endswith("at sample 3") and "noise-free" in error.hint


def test_the_noise_is_not_blamed_where_the_mean_is_outside():
    simulator = narmaxc.compile(narmaxc.parse(TANK), "gaussian", backend="python")
    error = failure(simulator.simulate, [1, -3, 1], y0=[1])
    assert error.message == "the argument of sqrt(y[k-1]), in the equation of y, is -2.5 at sample 2"


def test_a_fault_that_shows_later_is_followed_back_through_the_state():
    """The roots are computed once, while the outputs are still given, and then remembered."""
    model = narmaxc.parse("y[k] = " + " + ".join(f"sqrt(u[k-{lag}])" for lag in range(4)))
    error = failure(narmaxc.compile(model, backend="python").simulate, [1, 1, -2, 1, 1], y0=np.zeros(4))
    assert error.index == 4 and error.message.endswith("sqrt(u[k]), in the equation of y, is -2 at sample 2")


def test_a_slow_plant_with_an_offset_names_the_term_as_it_was_written():
    text = "y[k] = 1.998*y[k-1] - 0.998001*y[k-2] + 1e-6*u[k] + 1e-7*sqrt(301 - y[k-1])"
    u, y = np.r_[300, 300, np.full(3000, 305.0)], [300.0, 300.0]
    while y[-1] <= 301:
        y.append(1.998 * y[-1] - 0.998001 * y[-2] + 305e-6 + 1e-7 * math.sqrt(301 - y[-1]))
    simulator = narmaxc.compile(narmaxc.parse(f"u in [295, 305]\n{text}"), dtype="float32")
    error = failure(simulator.simulate, u, y0=[300, 300])
    assert simulator._origin.conditioning and "sqrt(301 - y[k-1])" in error.message
    assert error.index == len(y) and value_in(error.message) == pytest.approx(301 - y[-1], abs=1e-4)


def test_predict_and_validate_name_the_term_and_the_experiment():
    model, u, y = narmaxc.parse(TANK), np.ones(30), np.ones(30)
    bad = np.r_[1, np.nan, 1, -2, y[4:]]
    words = "sqrt(y[k-1]), in the equation of y, is -2 at sample 4 of experiment 2"
    assert failure(narmaxc.predict, model, [u, u], [y, bad]).message.endswith(words)
    assert words in " ".join(narmaxc.validate(model, [u, u], [y, bad], method="noise-free").notes)


def test_monte_carlo_names_each_term_at_its_first_sample_on_any_threads():
    model = narmaxc.parse(
        "y[k] = sqrt(1 - u[k]*e[k]) + log(1 + u[k]*w[k])\ne ~ Bernoulli(0.1)\nw ~ Bernoulli(0.1)"
    )
    for threads in (1, 3):
        with pytest.warns(narmaxc.NarmaxWarning) as caught:
            narmaxc.monte_carlo(model, np.r_[0, 0, -4, 0, 3, np.zeros(95)], 30_000, threads=threads)
        assert re.search(
            r"log\(.* is -3 at sample 2; .* sqrt\(.* is -2 at sample 4\)", str(caught[0].message)
        )


@pytest.mark.parametrize(
    ("term", "near", "words"), [("1/", 0.2, "changes sign"), ("tan", 1.4, "passes a pole")]
)
def test_monte_carlo_warns_of_a_pole_between_runs_or_samples(term, near, words):
    model = narmaxc.parse(f"y[k] = {term}(u[k] + e[k]){NORMAL}")
    narmaxc.monte_carlo(model, [0.8, 0.8, 0.7], 2000)
    for last in (near, -3):
        with pytest.warns(narmaxc.NarmaxWarning, match=f"{words} .* at sample 2, so the mean may not exist"):
            narmaxc.monte_carlo(model, [0.8, 0.8, last], 2000)


def test_a_change_of_sign_that_leaves_a_mean_gets_no_warning():
    text = f"y[k] = 1/u[k] + tanh(1/e[k]) + 1/(w[k] - 0.5){NORMAL}\nw ~ Bernoulli(0.5)"
    result = narmaxc.monte_carlo(narmaxc.parse(text), [1, -1], 20_000)
    assert result.mean == pytest.approx([1, -1], abs=0.07)


def test_compare_names_the_term_for_the_runs_and_for_the_methods():
    model = narmaxc.parse(f"y[k] = 0.001/y[k-1] + u[k] + e[k]{NORMAL}")
    notes = " ".join(narmaxc.compare(model, np.full(20, 0.2), y0=[0.5], runs=1000, max_cost=60).notes)
    assert "The mean may not exist: the denominator of 0.001/" in notes
    assert re.search("Under gaussian at depth 0.*, the noise takes the denominator of 0.001/", notes)
