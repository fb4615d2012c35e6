"""The random numbers, the statistics, and the runs that escape."""

import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import narmaxc
from narmaxc._analysis.monte_carlo import experiment
from tests.support import example, need_tool

U = np.random.default_rng(0).normal(size=100)
LAWS = {
    "Normal(1, 2)": stats.norm(1, 2),
    "Uniform(-1, 3)": stats.uniform(-1, 4),
    "Laplace(1, 0.5)": stats.laplace(1, 0.5),
    "Exponential(2)": stats.expon(scale=0.5),
    "Gamma(0.4, 2)": stats.gamma(0.4, scale=2),
    "Gamma(7, rate=2)": stats.gamma(7, scale=0.5),
    "Beta(0.5, 3)": stats.beta(0.5, 3),
    "Poisson(2.5)": stats.poisson(2.5),
    "Poisson(40)": stats.poisson(40),
    "Bernoulli(0.3)": stats.bernoulli(0.3),
    "StudentT(12, 1, 2)": stats.t(12, 1, 2),
}


def assert_near(result, expected, sigmas=4.5):
    """Pools the samples, which are independent in these models."""
    error = result.mean.mean(axis=0) - expected
    assert (np.abs(error) <= sigmas * result.stderr.mean(axis=0) / np.sqrt(len(result.mean)) + 1e-12).all(), (
        error
    )


@pytest.mark.parametrize("text", LAWS)
def test_each_distribution_has_its_moments_and_its_quantiles(text):
    law = LAWS[text]
    cuts = law.ppf([0.001, 0.1, 0.3, 0.5, 0.8, 0.99, 0.9999]) + 1e-9
    outputs = [f"e[k]^{n}" for n in range(1, 5)] + [f"(e[k] < {cut:.17g})" for cut in cuts]
    model = narmaxc.parse("".join(f"y{i}[k] = {value}\n" for i, value in enumerate(outputs)) + f"e ~ {text}")
    result = narmaxc.monte_carlo(model, 10, runs=200_000)
    assert_near(result, [*(law.moment(n) for n in range(1, 5)), *law.cdf(cuts)])
    np.testing.assert_allclose(result.std[:, 0], law.std(), rtol=0.02)


def test_noises_are_independent_of_each_other_and_over_time():
    products = [
        "e[k]*w[k]",
        "e[k]*e[k-1]",
        "e[k]*w[k-1]",
        "e[k]*e[k-2]",
        "e[k]^2*e[k-1]^2 - 1",
        "e[k]^2*w[k]^2 - 1",
    ]
    text = "".join(f"y{i}[k] = {value}\n" for i, value in enumerate(products))
    result = narmaxc.monte_carlo(narmaxc.parse(text + "e ~ Normal(0, 1)\nw ~ Normal(0, 1)"), 30, runs=200_000)
    assert (np.abs(result.mean[2:].mean(axis=0)) < 6 * result.stderr[2:].mean(axis=0) / np.sqrt(28)).all()


@pytest.mark.parametrize("runs", [2, 64, 256])
@pytest.mark.parametrize(("value", "mean", "variance"), [("e[k]", 0, 1), ("e[k]^2", 1, 2)])
def test_runs_are_independent_so_their_mean_varies_as_it_should(runs, value, mean, variance):
    result = narmaxc.monte_carlo(narmaxc.parse(f"y[k] = {value}\ne ~ Normal(0, 1)"), 100_000, runs=runs)
    assert np.mean((result.mean - mean) ** 2) * runs == pytest.approx(variance, rel=0.04)
    assert np.mean(result.std**2) == pytest.approx(variance, rel=0.04)


def xoshiro_bits(seed, rounds):
    """The 32-bit words of the first group's eight streams, in Python's integers."""

    def mixed(x):
        x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        x = (x ^ x >> 27) * 0x94D049BB133111EB % 2**64
        return x ^ x >> 31

    def rotated(x, by):
        return (x << by | x >> (64 - by)) % 2**64

    words = [mixed((mixed(seed) + i * 0x9E3779B97F4A7C15) % 2**64) for i in range(1, 33)]
    (a, b, c, d), drawn = np.array(words, object).reshape(4, 8), []
    for _ in range(rounds):
        drawn.append((rotated((a + d) % 2**64, 23) + a) % 2**64)
        a, b, c, d = a ^ b ^ d, a ^ b ^ c, a ^ c ^ (b << 17) % 2**64, rotated(b ^ d, 45)
    return np.array(drawn, "<u8").view("<u4").astype(np.int64)


def test_normal_numbers_are_those_of_box_and_muller_to_seven_digits():
    high, low = xoshiro_bits(7, 4 * 200).reshape(200, 2, 32).transpose(1, 0, 2)
    radius = np.sqrt(-2 * np.log(((high >> 1) * 256 + low % 256 + 0.5) / 2**39))
    angle = ((low >> 8) % 2**22 + 0.5) / 2**22
    angle = (angle + 0.5) % 1 * np.pi / 2
    signs = 1 - 2 * (low >> 31), 1 - 2 * (low >> 30 & 1)
    z = np.hstack([signs[0] * radius * np.cos(angle), signs[1] * radius * np.sin(angle)])
    result = narmaxc.monte_carlo(narmaxc.parse("y[k] = e[k]\ne ~ Normal(0, 1)"), 200, runs=64, seed=7)
    np.testing.assert_allclose(
        [result.mean, result.std], [z.mean(axis=1), z.std(axis=1, ddof=1)], atol=2e-7, rtol=0
    )


def test_seeds_give_unrelated_results():
    model = narmaxc.parse("y[k] = e[k]\ne ~ Normal(0, 1)")
    means = [narmaxc.monte_carlo(model, 10_000, runs=128, seed=seed).mean for seed in (0, 1, 2**64 - 1)]
    assert np.abs(np.corrcoef(means) - np.eye(3)).max() < 0.04


def test_a_seed_gives_the_same_result_on_any_number_of_threads():
    one, *others = (narmaxc.monte_carlo(example("coloured"), U, 100_001, 7, threads=n) for n in (1, 2, 5))
    for other in others:
        np.testing.assert_array_equal([other.mean, other.std], [one.mean, one.std])


@pytest.mark.parametrize("compiler", ["clang", "tcc"])
def test_other_compilers_draw_the_same_numbers(monkeypatch, compiler):
    text = "y[k] = 0.5*y[k-1] + e[k] + g[k] + 0*{}\ne ~ Normal(0, 1)\ng ~ Laplace(0, 1)"
    usual = narmaxc.monte_carlo(narmaxc.parse(text.format(1)), 20, 100)
    monkeypatch.setenv("CC", need_tool(compiler))
    other = narmaxc.monte_carlo(narmaxc.parse(f"param unused = 1\n{text.format(1)}"), 20, 100)
    np.testing.assert_allclose(other.mean, usual.mean, atol=1e-6)


def test_a_small_spread_about_a_large_mean_is_not_lost():
    result = narmaxc.monte_carlo(narmaxc.parse("y[k] = 1e9 + e[k]\ne ~ Normal(0, 0.001)"), 3, runs=50_000)
    np.testing.assert_allclose(result.std, 0.001, rtol=0.02)
    np.testing.assert_allclose(result.stderr, result.std / np.sqrt(50_000))


def test_given_outputs_and_parameters_are_used():
    model = narmaxc.parse("param s = 1\nparam a = 0\ny[k] = a*y[k-1] + e[k]\ne ~ Normal(0, s)")
    result = narmaxc.monte_carlo(model, 3, y0=[8], params={"a": 0.5, "s": 0})
    np.testing.assert_array_equal([result.mean, result.std], [[8, 4, 2], [0, 0, 0]])


def test_memory_does_not_grow_with_the_runs():
    model, u, peaks = example("offset"), np.zeros(2000), []
    for runs in (64, 4_000, 40_000):
        tracemalloc.start()
        narmaxc.monte_carlo(model, u, runs, threads=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]


@pytest.mark.parametrize("samples", [2, 3, 6, 40])
def test_a_run_that_escapes_is_left_out_whole_even_before_it_overflows(samples):
    # A kick at sample 0 sends a run from the fixed point 0 to infinity, by way of 100, 1e4, 1e8, ...
    model = narmaxc.parse("y[k] = y[k-1]^2 + 10*u[k]*e[k]\ne ~ Bernoulli(0.002)")
    result = narmaxc.monte_carlo(model, np.arange(samples) == 0, runs=100_000)
    assert 150 < result.escaped < 250
    assert not result.mean.any() and not result.std.any()


def test_where_many_runs_escape_it_says_that_there_is_no_mean():
    model = narmaxc.parse("y[k] = y[k-1]^2 + 10*u[k]*e[k]\ne ~ Bernoulli(0.25)")
    with pytest.warns(narmaxc.NarmaxWarning, match="mean does not exist"):
        assert narmaxc.monte_carlo(model, np.arange(20) == 0).escaped == pytest.approx(2500, abs=200)
    with pytest.raises(narmaxc.NarmaxError, match="mean does not exist"):
        narmaxc.monte_carlo(example("quadratic"), np.full(30, 100.0))


def test_antithetic_runs_cancel_what_is_linear():
    model = narmaxc.parse("y[k] = 0.5*y[k-1] + e[k]\ne ~ Normal(0, 1)")
    assert np.abs(experiment(model, 50, None, None).run(640, 0, 1, antithetic=True).mean).max() < 1e-14


@pytest.mark.parametrize(
    ("noise", "arguments", "message"),
    [
        ("Moments(0, 1)", {}, "cannot be sampled"),
        ("Normal(0, 1)", {"runs": 1}, "runs"),
        ("Normal(0, 1)", {"seed": -1}, "seed"),
        ("Normal(0, 1)", {"u": [0, np.nan]}, "NaN at sample 1"),
    ],
)
def test_what_cannot_be_run_is_refused(noise, arguments, message):
    with pytest.raises(narmaxc.NarmaxError, match=message):
        narmaxc.monte_carlo(narmaxc.parse(f"y[k] = u[k] + e[k]\ne ~ {noise}"), **{"u": U, **arguments})


@pytest.mark.parametrize("equation", ["(1 - u[k]^2)*y[k-1]^2", "0*u[k] + 0.1*tanh(y[k-1])*log(abs(u[k]))"])
def test_a_long_tail_is_no_escape(equation):
    model = narmaxc.parse(f"y[k] = {equation} + e[k]\ne ~ Exponential(1)")
    result = narmaxc.monte_carlo(model, [1, -1] * 5, runs=50_000)
    assert result.escaped == 0
    assert_near(result, 1)


def test_an_offset_does_not_hide_a_late_escape():
    plain, offset = (
        narmaxc.monte_carlo(
            narmaxc.parse(f"y[k] = {c} - 0.3*(y[k-1] - {c})^2 + e[k]\ne ~ Normal(0, 0.7)"), 12, 100_000, y0=c
        )
        for c in (0, 1000)
    )
    assert offset.escaped == plain.escaped > 0 and offset.std.max() < 0.8


def test_a_huge_poisson_rate_keeps_its_spread():
    std = narmaxc.monte_carlo(narmaxc.parse("y[k] = e[k]\ne ~ Poisson(1e17)"), 1).std
    assert std[0] == pytest.approx(1e17**0.5, rel=0.03)


@pytest.mark.parametrize(
    ("equation", "noise", "chance", "words"),
    [
        ("sqrt(2 + e[k])", "Normal(0, 1)", stats.norm.cdf(-2), r"argument of sqrt\(2 \+ e\[k\]\), .* is -"),
        ("log(3 + e[k])", "Normal(0, 1)", stats.norm.cdf(-3), r"argument of log\(3 \+ e\[k\]\), .* is -"),
        ("log(e[k])", "Bernoulli(0.9)", 0.1, r"argument of log\(e\[k\]\), .* is 0 at sample 0"),
    ],
)
def test_a_domain_error_is_not_called_an_escape(equation, noise, chance, words):
    model, runs = narmaxc.parse(f"y[k] = {equation}\ne ~ {noise}"), 100_001
    with pytest.warns(narmaxc.NarmaxWarning, match=words) as caught:
        result = narmaxc.monte_carlo(model, 3, runs)
    expected = runs * (1 - (1 - chance) ** 3)
    assert result.escaped == result.domain_errors == pytest.approx(expected, abs=4 * expected**0.5)
    assert "infinity" not in str(caught[0].message)


def test_escapes_and_domain_errors_are_counted_apart_on_any_threads_or_executor():
    # The kick e sends a run to infinity, and the kick w takes the root of -1.
    text = "y[k] = y[k-1]^2 + 10*u[k]*e[k] + sqrt(1 - 2*u[k]*w[k]) - 1"
    model = narmaxc.parse(f"{text}\ne ~ Bernoulli(0.25)\nw ~ Bernoulli(0.2)")
    with ThreadPoolExecutor(2) as pool, pytest.warns(narmaxc.NarmaxWarning, match="domain.*infinity"):
        results = [
            narmaxc.monte_carlo(model, np.arange(50) == 0, 100_000, **where)
            for where in ({"threads": 1}, {"threads": 3}, {"executor": pool})
        ]
    ((escaped, domain_errors),) = {(result.escaped, result.domain_errors) for result in results}
    assert (domain_errors, escaped - domain_errors) == pytest.approx((20_000, 20_000), abs=600)


@pytest.mark.parametrize("given", [0, 4])
def test_an_input_outside_a_domain_is_named_in_the_error(given):
    terms = " + ".join(f"sqrt(u[k-{lag}])" for lag in range(4))
    model = narmaxc.parse(f"y[k] = {terms} + e[k]\ne ~ Normal(0, 1)")
    with pytest.raises(narmaxc.NarmaxError, match="left its domain in 100 of 100 runs") as caught:
        narmaxc.monte_carlo(model, [1, 1, -1, 1, 1, 1], 100, y0=np.zeros(given))
    assert "infinity" not in str(caught.value) and f"is -1 at sample {max(given, 2)}" in str(caught.value)


def test_a_division_by_zero_is_named_in_the_error():
    model = narmaxc.parse("param mass = 1\ny[k] = e[k]/mass\ne ~ Normal(0, 1)")
    with pytest.raises(narmaxc.NarmaxError, match=r"100 of 100 runs .*denominator of e\[k\]/mass, .* is 0"):
        narmaxc.monte_carlo(model, 5, 100, params={"mass": 0})


def test_an_overflow_inside_a_function_is_an_escape():
    model = narmaxc.parse("y[k] = exp(y[k-1]) + sqrt(1 + y[k-1]^2) + e[k]\ne ~ Normal(0, 0.1)")
    with pytest.raises(narmaxc.NarmaxError, match=r"^100 of 100 runs escaped to infinity"):
        narmaxc.monte_carlo(model, 20, 100)


@pytest.mark.parametrize("scale", [1e-300, 1e-170, 1e-126, 1e124, 1e160, 1e307])
@pytest.mark.parametrize("noise", ["Normal(0, 1)", "Bernoulli(0.001)"])
def test_the_spread_scales_with_the_output_over_the_range_of_float64(scale, noise):
    model = narmaxc.parse(f"param s = 1\ny[k] = 0.5*y[k-1] + s*e[k]\ne ~ {noise}")
    plain = narmaxc.monte_carlo(model, 100, 40_001)
    with ThreadPoolExecutor(2) as pool:
        scaled, there = (
            narmaxc.monte_carlo(model, 100, 40_001, params={"s": scale}, executor=where)
            for where in (None, pool)
        )
    np.testing.assert_allclose(scaled.std / scale, plain.std, rtol=1e-7)
    np.testing.assert_allclose(scaled.mean / scale, plain.mean, atol=1e-7)
    np.testing.assert_array_equal([there.mean, there.std], [scaled.mean, scaled.std])


def test_the_spread_of_an_unstable_plant_is_finite_while_its_runs_are():
    result = narmaxc.monte_carlo(narmaxc.parse("y[k] = 2*y[k-1] + e[k]\ne ~ Normal(0, 1)"), 1000, 20_000)
    np.testing.assert_allclose(result.std[20:], 2.0 ** np.arange(21, 1001) / np.sqrt(3), rtol=0.02)


def test_a_late_escape_is_found_behind_a_long_lag():
    model = narmaxc.parse("y[k] = y[k-40]^2 + 10*u[k]*e[k]\ne ~ Bernoulli(0.002)")
    result = narmaxc.monte_carlo(model, np.arange(70) == 0, runs=100_000)
    assert 150 < result.escaped < 250 and not result.mean.any()
