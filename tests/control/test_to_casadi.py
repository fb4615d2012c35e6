"""The CasADi functions give what the simulator gives, with derivatives that a solver can use."""

import pickle
import sys

import numpy as np
import pytest

import narmaxc
from narmaxc._base import limits
from narmaxc._frontend.methods import METHODS
from tests.slow_plants import low_pass, model_text, true_run, true_std
from tests.support import example, need_module

casadi = need_module("casadi")

TUNED = narmaxc.parse(
    "param a = 0.1; param b = 0.5; param s = 0.3\n"
    "y[k] = b*u[k] - a*y[k-1]^2 + b*e[k-1]^2 + e[k]; e ~ Normal(0, s)"
)
# It has no value at rest, nor has the steady block of l-stable just after a start.
LOGARITHM = narmaxc.parse(
    "y[k] = 1 + u[k]*log(y[k-1]) - 0.1*sqrt(log(y[k-1])) + e[k]; e ~ Uniform(-0.1, 0.1)"
)


def inputs(model, samples=30):
    return 0.2 + 0.3 * np.random.default_rng(0).normal(size=(samples, len(model.inputs)))


def iterated(converted, u, *p, x=None):
    """The outputs, shaped as `simulate` shapes them, and the state after each sample."""
    step, x0 = converted
    states, outputs = [x0 if x is None else x], []
    for row in u:
        x, y = step(states[-1], row, *p)
        states.append(x)
        outputs.append(y.full().ravel())
    return np.squeeze(outputs), states[1:]


def simulated(model, method, depth, u, **options):
    simulator = narmaxc.compile(model, method, depth, backend="python")
    return simulator.simulate(u if model.inputs else len(u), **options)


def assert_same(found, expected):
    np.testing.assert_allclose(found, expected, rtol=1e-11, atol=1e-13)


@pytest.mark.filterwarnings("ignore::narmaxc.NarmaxWarning")  # some methods have a flaw at some depths
@pytest.mark.parametrize("depth", [0, 2])
@pytest.mark.parametrize("method", METHODS)
def test_every_method_gives_the_simulation_from_rest_and_from_measurements(method, depth):
    model = example("coloured")
    u, y0 = inputs(model), [0.4, -0.7]
    converted = narmaxc.to_casadi(model, method, depth)
    assert_same(iterated(converted, u)[0], simulated(model, method, depth, u))
    x = converted.observe(converted.observe(converted.x0, u[0], y0[0]), u[1], y0[1])
    assert_same(iterated(converted, u[2:], x=x)[0], simulated(model, method, depth, u, y0=y0)[2:])


@pytest.mark.parametrize(
    "text",
    [
        "y[k] = 0.5 - 0.2*y[k-1]^2 + e[k]; e ~ Normal(0, 0.3)",
        "y[k] = u[k]^2",
        "input u, v; y[k] = 0.5*y[k-1] + u[k-300] - 0.1*v[k]*y[k-2]",
        "z[k] = 0.5*z[k-1] + u[k] + e[k]; y[k] = z[k]^2 + 0.3*y[k-1]; e ~ Normal(0, 0.3)",
        "y[k] = 0.9*clip(y[k-1], -0.4, 0.3) + (u[k] > 0) + e[k]; e ~ Normal(0, 0.3)",
    ],
    ids=["no input", "no state", "a long lag", "a link", "functions"],
)
@pytest.mark.parametrize("method", ["l-stable", "gaussian"])
def test_each_kind_of_model(text, method):
    model = narmaxc.parse(text)
    u = inputs(model, model.max_lag + 20)
    assert_same(iterated(narmaxc.to_casadi(model, method), u)[0], simulated(model, method, None, u))


def test_a_slow_plant_keeps_the_accuracy_of_its_conditioned_form():
    b, a = low_pass("butterworth", 5, 0.002)
    model = narmaxc.parse(model_text(b, a, noise="Normal(0, 1e-9)"))
    u, converted = 1 + inputs(model, 1000), narmaxc.to_casadi(model, "gaussian")
    y, states = iterated(converted, u)
    np.testing.assert_allclose(y, true_run(model, u), rtol=1e-10)
    assert float(converted.variance(states[-1])) ** 0.5 == pytest.approx(
        true_std([1], a, 1e-9, 1000)[-1], 1e-9
    )


def test_a_run_follows_a_stream_through_measurements_with_unmeasured_outputs():
    model = example("tank")
    converted = narmaxc.to_casadi(model, "gaussian")
    stream, x = narmaxc.compile(model, "gaussian", backend="python").stream(), converted.x0
    for k in range(12):
        if k % 4:
            x, y = converted.step(x, 1.0)
            assert_same(y.full().ravel(), stream.step(1.0))
            assert_same(converted.variance(x).full().ravel(), stream.std**2)
        else:
            x = converted.observe(x, 1.0, [np.nan, 0.3])
            stream.observe(1.0, [np.nan, 0.3])


def test_the_inputs_and_outputs_have_names():
    converted = narmaxc.to_casadi(TUNED, "gaussian")
    functions = converted.step, converted.observe, converted.variance
    assert [(function.name_in(), function.name_out()) for function in functions] == [
        (["x", "u"], ["x_next", "y"]),
        (["x", "u", "measured"], ["x_next"]),
        (["x"], ["variance"]),
    ]


def test_a_constant_input_leads_to_a_fixed_point():
    _, states = iterated(narmaxc.to_casadi(TUNED, "l-stable", 2), np.ones(60))
    assert_same(states[-1], states[-2])


def test_it_pickles():
    converted = pickle.loads(pickle.dumps(narmaxc.to_casadi(TUNED, "gaussian")))
    assert float(converted.variance(converted.step(converted.x0, 1)[0])) == pytest.approx(0.09)


@pytest.mark.parametrize("method", ["l-stable", "gaussian"])
def test_parameters_are_fixed_or_symbolic_in_the_order_given(method):
    u, values = inputs(TUNED), {"a": 0.2, "b": 0.8, "s": 0.4}
    expected = simulated(TUNED, method, 1, u, params=values)
    assert_same(iterated(narmaxc.to_casadi(TUNED, method, 1, params=values), u)[0], expected)
    converted = narmaxc.to_casadi(TUNED, method, 1, params={"b": 0.8}, symbolic=["s", "a"])
    assert_same(iterated(converted, u, [0.4, 0.2])[0], expected)


class TestDerivatives:
    def last_output(self, step, x, u, *p):
        for k in range(u.numel()):
            x, y = step(x, u[k], *p)
        return y[-1]

    def assert_are_the_differences(self, value, unknowns, point):
        """The slopes in both modes, and the second derivatives."""
        forward = casadi.jtimes(value, unknowns, casadi.DM.eye(len(point)))
        function = casadi.Function("f", [unknowns], [value, forward.T, *casadi.hessian(value, unknowns)])
        _, forward, second, reverse = (result.full() for result in function(point))

        def differences(output):
            nudges = 1e-5 * np.eye(len(point))
            changes = [function(point + nudge)[output] - function(point - nudge)[output] for nudge in nudges]
            return casadi.horzcat(*changes).full().T / 2e-5

        assert np.abs(differences(0)).max() > 1e-3
        for found, expected in (
            (forward, differences(0)),
            (reverse, differences(0)),
            (second, differences(3)),
        ):
            np.testing.assert_allclose(found, expected, rtol=1e-5, atol=1e-8, equal_nan=False)

    @pytest.mark.parametrize(
        "text",
        [
            "y[k] = 1.5*y[k-1] - 0.9*y[k-2] - 0.2*y[k-1]^3 + u[k] + e[k]",
            "y[k] = tanh(y[k-1] + u[k] + 0.3) + e[k]",
            "y[k] = clip(y[k-1] + u[k], -0.4, 0.3) + e[k]",
            "y[k] = 0.5*y[k-1] + u[k] - sqrt(max(u[k-1] - 1, 0)) + u[k]*e[k]",
        ],
    )
    @pytest.mark.parametrize("method", ["l-stable", "gaussian"])
    def test_at_rest_and_through_the_start_up(self, text, method):
        step, x0 = narmaxc.to_casadi(narmaxc.parse(f"{text}; e ~ Normal(0, 0.3)"), method)
        u = casadi.SX.sym("u", 4)
        self.assert_are_the_differences(self.last_output(step, x0, u), u, np.zeros(4))
        x = casadi.SX.sym("x", len(x0))
        second, first = casadi.hessian(casadi.sum1(casadi.vertcat(*step(x, u[0]))), casadi.vertcat(x, u))
        assert all(result.is_regular() for result in casadi.Function("f", [x, u], [first, second])(x0, 0))

    def test_a_block_whose_turn_it_is_not_may_leave_its_domain(self):
        converted = narmaxc.to_casadi(LOGARITHM, "l-stable", 2)
        u, x = casadi.MX.sym("u", 4), casadi.MX.sym("x", len(converted.x0))
        y = casadi.Function("y", [x, u], [self.last_output(converted.step, x, u)])
        start = converted.observe(converted.x0, 1.5, 2.0)
        self.assert_are_the_differences(y(start, u), u, np.full(4, 1.5))
        assert casadi.Function("slopes", [x, u], [casadi.gradient(y(x, u), x)])(start, 1.5).is_regular()

    def test_through_a_sample_with_unmeasured_outputs(self):
        model = narmaxc.parse(
            "x[k] = 0.8*x[k-1] + u[k]; z[k] = x[k]^2 + u[k]\n"
            "y[k] = 2*x[k] + z[k]*u[k] + sqrt(z[k]*u[k] + 3)*y[k-1]"
        )
        plant, u, measured = narmaxc.to_casadi(model), casadi.MX.sym("u", 2), casadi.MX([np.nan, np.nan, 0.4])
        x = plant.observe(plant.step(plant.x0, 0.3)[0], u[0], measured)
        self.assert_are_the_differences(plant.step(x, u[1])[1][-1], u, np.array([0.5, 0.2]))

    def test_by_the_parameters_they_are_the_simulators_jacobian(self):
        u, p = inputs(TUNED, 5), casadi.SX.sym("p", 3)
        step, x0 = narmaxc.to_casadi(TUNED, "gaussian", symbolic=list(TUNED.params))
        slopes = casadi.Function("f", [p], [casadi.gradient(self.last_output(step, x0, casadi.DM(u), p), p)])
        _, expected = narmaxc.compile(TUNED, "gaussian", backend="python").jacobian(u)
        assert_same(slopes(list(TUNED.params.values())).full().ravel(), expected[-1])

    @pytest.mark.parametrize(("method", "depth"), [("l-stable", 2), ("gaussian", 0)])
    def test_ipopt_finds_the_same_inputs_with_the_states_among_its_unknowns(self, method, depth):
        step, x0 = narmaxc.to_casadi(example("pendulum"), method, depth)

        def plan(lifted):
            problem, x = casadi.Opti(), x0
            u = problem.variable(6)
            cost = 1e-3 * casadi.sumsqr(u)
            for k in range(6):
                x, y = step(x, u[k])
                cost += (y[1] - 0.5) ** 2
                if lifted:
                    x, reached = problem.variable(len(x0)), x
                    problem.subject_to(x == reached)
            problem.minimize(cost)
            problem.solver("ipopt", {"print_time": False}, {"print_level": 0, "sb": "yes"})
            return problem.solve().value(u)

        np.testing.assert_allclose(plan(lifted=True), plan(lifted=False), atol=1e-5)


class TestRefusals:
    @pytest.mark.parametrize(
        ("options", "message"),
        [
            ({"symbolic": ["c"]}, "unknown parameter 'c'"),
            ({"symbolic": ["a", "a"]}, "twice"),
            ({"symbolic": {"a", "b"}}, "must be a list"),
            ({"symbolic": True}, "must be a list"),
            ({"symbolic": ["a"], "params": {"a": 1}}, "both fixed by params and symbolic"),
            ({"params": {"s": -1}}, "for the noise e"),
            ({"method": "gaussian", "depth": 3, "max_ops": 10}, "limit"),
        ],
    )
    def test_bad_options(self, options, message):
        with pytest.raises(narmaxc.NarmaxError, match=message):
            narmaxc.to_casadi(TUNED, **options)

    def test_only_gaussian_has_a_variance(self):
        with pytest.raises(narmaxc.NarmaxError, match="use the method gaussian"):
            narmaxc.to_casadi(TUNED).variance(0)

    def test_a_state_past_the_limit(self, monkeypatch):
        monkeypatch.setattr(limits, "CASADI_STATE", 99)
        with pytest.raises(narmaxc.NarmaxError, match="100 values; the limit for CasADi is 99"):
            narmaxc.to_casadi(narmaxc.parse("y[k] = u[k-100]"))

    def test_without_casadi_the_hint_names_the_extra(self, monkeypatch):
        monkeypatch.setitem(sys.modules, "casadi", None)
        with pytest.raises(narmaxc.NarmaxError, match=r'(?s)to_casadi needs casadi.*install "casadi>='):
            narmaxc.to_casadi(TUNED)
