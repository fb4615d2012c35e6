"""Every form is the same model. They are forced here on models that need none, and run in float64."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import narmaxc
from narmaxc._conditioning.forms import ACCUMULATORS, ALL_DIFFERENCES, DIFFERENCES, Form
from narmaxc._driver import lowering
from narmaxc._frontend.noisy import derive_noisy
from narmaxc._frontend.predictor import derive_predictor
from narmaxc._frontend.simulation import derive_simulator, origin_of
from narmaxc._frontend.structure import Structure
from narmaxc._program.interpreter import Interpreter
from narmaxc._program.numbers import FLOAT64
from narmaxc._program.simulation import Freedom
from narmaxc._reference.predictor import ReferencePredictor
from narmaxc._reference.simulator import Reference
from tests.random_models import model_texts, seeded

# Each of these cancels, and so enters every accumulator where the method allows that.
FAMILIES = [
    "0.3*u[k-1] - 0.55*u[k-2] + 0.26*u[k-4]",
    "a*(0.2*u[k] - 0.21*u[k-1])",
    "0.2*tanh(u[k])*u[k-1] - 0.19*tanh(u[k-1])*u[k-2]",
    "0.4*e[k-1] - 1.35*e[k-2]",
    "0.2*z[k-1] - 0.2*z[k-3]",
    "0.1*y[k-1]*e[k-1]^2",
    "(1 - 1.9*a)*y[k-2]",
]
ROWS = np.random.default_rng(1).uniform(-1, 1, (16, 7))
CENTRES = {"u": 0.75, "y": -1.5, "z": 2.25}


@st.composite
def models(draw):
    text = draw(model_texts(most_terms=3))
    extra = draw(st.lists(st.sampled_from(FAMILIES), max_size=3, unique=True))
    text = text.replace("y[k] = ", "y[k] = " + "".join(f"{family} + " for family in extra), 1)
    declared = "" if "input u" in text else "input u\n"
    return narmaxc.parse(declared + text + ("" if "z[k] =" in text else "\nz[k] = 0.5*y[k-1]"))


def centres_for(model, freedom, wanted):
    names = model.inputs if freedom is Freedom.INPUTS else (*model.inputs, *model.outputs)
    return {name: CENTRES[name] for name in wanted if name in names}


def samples(model):
    for row in ROWS.tolist():
        yield row[: len(model.inputs)], row[2 : 2 + len(model.outputs)], row[4:]


@pytest.mark.filterwarnings("ignore::narmaxc.NarmaxWarning")
@pytest.mark.parametrize("method", ["noise-free", "truncated", "l-approx", "l-stable", "gaussian"])
@seeded(30)
@given(
    model=models(),
    depth=st.integers(0, 1),
    kind=st.sampled_from(["", ACCUMULATORS, ACCUMULATORS, DIFFERENCES, ALL_DIFFERENCES]),
    orders=st.fixed_dictionaries({"y": st.integers(1, 3)}, optional={"z": st.integers(1, 2)}),
    centred=st.sets(st.sampled_from(sorted(CENTRES))),
    compensated=st.booleans(),
    given_at=st.sets(st.integers(0, 12), max_size=3),
)
def test_a_simulator_in_any_form_is_the_reference(
    method, model, depth, kind, orders, centred, compensated, given_at
):
    origin = origin_of(Structure(model), method, depth)
    if origin.freedom < Freedom.STATE or not kind:
        kind, orders = "", {}
    if origin.depth and kind:
        # Above depth 0, only a full restart from measurements means the same for every choice of state.
        given_at = {k for start in sorted(given_at)[:1] for k in range(start, start + model.max_lag)}
    centres = centres_for(model, origin.freedom, sorted(centred))
    form = Form(model, FLOAT64, origin.freedom, centres, kind, orders, compensated)
    program = lowering.lowered(derive_simulator(Structure(model, form.realisation), origin, 10**7))
    parameters = [0.5]
    run, reference = Interpreter(program, float, parameters), Reference(model, method, origin.depth)
    # Accumulators hold what past parameters made of the signals, but a change must still act at once.
    for k, (u, y, others) in enumerate(samples(model)):
        parameters[0] = reference.params["a"] = 0.4 + 0.1 * others[0]
        if k in given_at:
            run.call("observe", u=u, measured=y)
            reference.observe(u, y)
            continue
        np.testing.assert_allclose(run.call("step", u=u), reference.step(u), 1e-8, 1e-9)
        if program.gives_variance:
            np.testing.assert_allclose(run.call("variance"), reference.variance(), 1e-8, 1e-9)


@pytest.mark.filterwarnings("ignore::narmaxc.NarmaxWarning")
@seeded(20)
@given(model=models(), kind=st.sampled_from([ACCUMULATORS, ALL_DIFFERENCES]), order=st.integers(1, 3))
def test_the_noisy_model_in_any_form_is_the_plain_one(model, kind, order):
    form = Form(
        model, FLOAT64, Freedom.NOISE, centres_for(model, Freedom.NOISE, CENTRES), kind, {"y": order}, True
    )
    structures = Structure(model), Structure(model, form.realisation)
    plain, other = (Interpreter(lowering.lowered(derive_noisy(each)), float, [0.4]) for each in structures)
    for k, (u, y, noise) in enumerate(samples(model)):
        entry, more = (
            ("observe", {"measured": y}) if k in (0, 6) else ("step", {"noise": np.array(noise) / 4})
        )
        np.testing.assert_allclose(other.call(entry, u=u, **more), plain.call(entry, u=u, **more), 1e-8, 1e-9)


@pytest.mark.filterwarnings("ignore::narmaxc.NarmaxWarning")
@seeded(20)
@given(model=models())
def test_the_predictor_about_a_point_is_the_reference(model):
    form = Form(model, FLOAT64, Freedom.ARGUMENTS, centres_for(model, Freedom.ARGUMENTS, CENTRES))
    run = Interpreter(lowering.lowered(derive_predictor(Structure(model, form.realisation))), float, [0.4])
    reference = ReferencePredictor(model, {"a": 0.4})
    for k, (u, y, _) in zip(range(7), samples(model), strict=False):
        if k < 2:
            run.call("observe", u=u, measured=y)
            reference.observe(u, y)
        else:
            np.testing.assert_allclose(run.call("step", u=u, measured=y), reference.step(u, y), 1e-7, 1e-8)
