"""A long run goes through vector lanes in pieces, and must have every bit of the serial run."""

import numpy as np
import pytest

import narmaxc
from narmaxc._runtime import c_engine, kernels, pieces
from tests.support import MODELS, crossed, need_tool, sized

SAMPLES = 500_003
COUPLED = """
param a = 0.5
y[k] = a*y[k-1] - 0.1*y[k-2]*z[k-1] + u[k]*v[k-3] + 0.3*e[k-1]^2 + e[k] + 1000
z[k] = 0.001*y[k-1] + 0.2*z[k-1] - v[k] + w[k]
e ~ Normal(0, 0.25)
w ~ Normal(0, 0.1)
"""
# A model, its input's level, and whether it forgets its start.
PLANTS = {
    "stable": ((MODELS / "silverbox.narmax").read_text(), 0.02, True),
    "two inputs": ((MODELS / "f16.narmax").read_text(), 0.003, True),
    "coupled, with an offset": (COUPLED, 0.5, True),
    "dead time": ("y[k] = 0.8*y[k-1] - 0.01*y[k-40]^2 + u[k-100]", 0.3, True),
    "functions": ("y[k] = 0.5*tanh(y[k-1]) + clip(u[k], -1, 1) / (1 + sqrt(abs(y[k-2])))", 1, True),
    "no memory": ("y[k] = u[k]^2 - u[k]", 1, True),
    "slow": ("y[k] = 1.998*y[k-1] - 0.998001*y[k-2] + 0.000001*u[k] + 0.001", 1, False),
    "bistable": ("y[k] = 1.2*y[k-1] - 0.2*y[k-1]^3 + u[k]", 0.1, None),
    "chaotic": ("y[k] = 1 - 1.4*y[k-1]^2 + 0.3*y[k-2] + u[k]", 0.0001, False),
    "integrating": ("y[k] = 1.5*y[k-1] - 0.5*y[k-2] + u[k]", 1, False),
}


def noise(level, *shape):
    return np.random.default_rng(0).normal(0, level, shape)


@pytest.fixture
def both(monkeypatch):
    """Does some work in pieces and serially. Gives the two results, and the share that the lanes took."""
    shares, in_lanes = [], pieces.Pieces._in_lanes

    def counted(self, state, rows):
        done = in_lanes(self, state, rows)
        shares.append(done / len(rows.u))
        return done

    def both(work):
        shares.clear()
        monkeypatch.setattr(c_engine, "LONG", pieces.LONG)
        fast = work()
        monkeypatch.setattr(c_engine, "LONG", np.inf)
        return fast, work(), shares[0]

    monkeypatch.setattr(pieces.Pieces, "_in_lanes", counted)
    return both


def same_bits(first, second):
    first, second = np.asarray(first), np.asarray(second)
    return first.shape == second.shape and first.tobytes() == second.tobytes()


def has_lanes(simulator):
    """A compiler without GNU C's vectors, such as MSVC, takes every run serially."""
    return getattr(simulator._engine, "narrow", simulator._engine)._pieces._kernel is not None


@pytest.mark.filterwarnings("ignore:.*float32:narmaxc.NarmaxWarning")
@pytest.mark.parametrize(("plant", "dtype"), crossed(list(PLANTS), ["float64", "float32"]))
def test_any_plant_has_the_bits_of_the_serial_run(both, plant, dtype):
    text, level, forgets = PLANTS[plant]
    simulator = narmaxc.compile(narmaxc.parse(text), "noise-free", dtype=dtype)
    u = noise(level, SAMPLES, len(simulator.model.inputs))
    fast, serial, share = both(lambda: simulator.simulate(u))
    assert same_bits(fast, serial)
    if forgets is not None and dtype == "float64" and has_lanes(simulator):
        assert share > 0.95 if forgets else share < 0.05


@pytest.mark.parametrize("method", sized(["gaussian", "l-stable", "l-approx"], ["gaussian"]))
def test_a_method_with_a_start_up_given_outputs_and_parameters(both, method):
    simulator = narmaxc.compile(narmaxc.parse(COUPLED.replace("+ 1000", "")), method)
    u, y0 = noise(0.3, SAMPLES, 2), noise(0.1, 5, 2)
    fast, serial, share = both(lambda: simulator.simulate(u, y0, {"a": 0.7}, return_std=method == "gaussian"))
    assert same_bits(fast, serial)
    assert share > 0.95 or not has_lanes(simulator)
    if method == "gaussian":
        assert same_bits(both(lambda: simulator.simulate(u, y0, {"a": 0.7}))[0], serial[0])


def test_a_negated_multiply_add_keeps_the_sign_of_its_zero(both):
    simulator = narmaxc.compile(narmaxc.parse("y[k] = atan(-u[k]*v[k] - u[k-1])"))
    u = np.random.default_rng(0).choice([0.0, -0.0, 1.0, -1.0], (SAMPLES, 2))
    fast, serial, _ = both(lambda: simulator.simulate(u))
    assert same_bits(fast, serial)


def test_the_serial_run_is_that_of_a_stream():
    simulator, u = narmaxc.compile(narmaxc.parse(PLANTS["stable"][0]), "noise-free"), noise(0.02, 210_000)
    assert same_bits(simulator.simulate(u), list(map(simulator.stream().step, u.tolist())))


def test_predict_with_lagged_noise_and_gaps(both):
    model = narmaxc.parse("y[k] = 0.8*y[k-1] - 0.05*y[k-2]^2 + u[k] + 0.6*e[k-1] + e[k]\ne ~ Normal(0, 0.1)")
    u, y = noise(0.5, 2, SAMPLES)
    y[1000::997] = np.nan
    fast, serial, _ = both(lambda: narmaxc.predict(model, u, y))
    assert same_bits(fast, serial)


def test_an_integrator_that_is_at_rest_for_the_first_stretches(both):
    simulator, u = narmaxc.compile(narmaxc.parse(PLANTS["integrating"][0]), "noise-free"), noise(1, SAMPLES)
    u[:300_000] = 0
    fast, serial, _ = both(lambda: simulator.simulate(u))
    assert same_bits(fast, serial)


def test_a_piece_that_diverges_from_its_wrong_start_changes_nothing(both):
    # The plant follows a ramp, and is stable only near it.
    simulator = narmaxc.compile(narmaxc.parse("y[k] = u[k] + 0.5*(y[k-1] - u[k-1])^2"))
    u = np.arange(SAMPLES) / 5000 + noise(0.01, SAMPLES)
    u[20_000:] *= 3
    fast, serial, _ = both(lambda: simulator.simulate(u, y0=[0.1]))
    assert same_bits(fast, serial)
    np.testing.assert_allclose(fast[100:], u[100:], atol=1e-12)


def failure(simulator, u):
    with pytest.raises(narmaxc.NarmaxError) as caught:
        simulator.simulate(u)
    return caught.value


@pytest.mark.parametrize("sample", [3, 2_599, 15_000, 100_000, 333_333, SAMPLES - 20])
@pytest.mark.parametrize(
    ("text", "kick"), [("y[k] = u[k] - 0.1*y[k-1]^2", 1e3), ("y[k] = 0.1*sqrt(9 + y[k-1]) + u[k]", -10)]
)
def test_a_run_that_fails_has_the_same_error_at_the_same_sample(both, text, kick, sample):
    simulator, u = narmaxc.compile(narmaxc.parse(text)), noise(0.1, SAMPLES)
    u[sample] = kick
    fast, serial, _ = both(lambda: failure(simulator, u))
    assert type(fast) is type(serial) is narmaxc.DivergenceError
    assert str(fast) == str(serial)
    assert sample < fast.index == serial.index < sample + 12
    assert same_bits(fast.outputs, serial.outputs)


def test_an_input_that_is_not_finite_is_found_though_no_output_shows_it(both):
    simulator, u = narmaxc.compile(narmaxc.parse("y[k] = 0.5*y[k-1] + tanh(u[k])")), noise(1, SAMPLES)
    u[123_456] = np.inf
    fast, serial, _ = both(lambda: str(failure(simulator, u)))
    assert fast == serial
    assert "123456" in fast.replace(",", "")


@pytest.mark.parametrize(
    ("compiler", "dtype"),
    crossed(["clang", "tcc", "gcc -mno-avx512f", "gcc -mno-avx -mno-fma"], ["float64", "float32"]),
)
def test_other_compilers_and_narrower_vectors(both, monkeypatch, compiler, dtype):
    need_tool(compiler.split()[0])
    if "-mno" in compiler and not kernels._IS_X86:
        pytest.skip("these flags are for x86")
    monkeypatch.setenv("CC", compiler)
    simulator = narmaxc.compile(narmaxc.parse(PLANTS["stable"][0]), "noise-free", dtype=dtype)
    fast, serial, share = both(lambda: simulator.simulate(noise(0.02, SAMPLES)))
    assert same_bits(fast, serial)
    assert share == 0 if compiler == "tcc" else share > 0.95


def test_lanes_that_would_round_differently_are_not_used(both, monkeypatch):
    monkeypatch.setenv("CC", need_tool("gcc"))
    simulator = narmaxc.compile(narmaxc.parse(PLANTS["stable"][0]), "noise-free")
    if not (kernels._IS_X86 and simulator._engine._kernel.library.nx_fuses()):
        pytest.skip("this needs an x86 processor with fused multiply-add")
    monkeypatch.setenv("CC", "gcc -mno-avx -mno-fma")
    fast, serial, share = both(lambda: simulator.simulate(noise(0.02, SAMPLES)))
    assert same_bits(fast, serial)
    assert share == 0
