"""Hypothesis strategies for small models with everything in them."""

from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st

from tests.support import sized

NOISES = [
    "Normal(0, 0.3)",
    "Normal(0.1, var=0.04)",
    "Normal(0, a/2)",
    "Uniform(-0.2, 0.4)",
    "Laplace(0, 0.1)",
    "Exponential(8)",
    "Gamma(2, 0.1)",
    "Beta(2, 5)",
    "Bernoulli(0.3)",
    "Poisson(0.1)",
]


def seeded(examples):
    """Settings for that many examples, of which a third are the sample."""
    return settings(
        max_examples=sized(examples, min(examples, max(4, examples // 3))),
        derandomize=True,
        deadline=None,
        database=None,
        phases=[Phase.generate],  # shrinking would compile hundreds of models
        suppress_health_check=list(HealthCheck),
    )


@st.composite
def model_texts(draw, degree=2, most_terms=5):
    outputs = ["y", "z"][: draw(st.integers(1, 2))]
    inputs = ["u", "v"][: draw(st.integers(0, 2))]
    noises = ["e", "w"][: draw(st.integers(1, 2))]
    factors = [f"{name}[k-{lag}]" for name in outputs for lag in (1, 1, 2, 3)]
    factors += [f"{name}[k-{lag}]" for name in inputs + noises for lag in (0, 1, 2)]
    factors += ["a", *(f"tanh({name}[k-1])" for name in inputs), *(f"max({name}[k], a)" for name in inputs)]
    factor = st.sampled_from(factors)
    term = st.tuples(
        st.sampled_from([-0.3, -0.2, -0.125, 0.1, 0.15, 0.2, 0.3]),
        st.lists(factor, max_size=degree) | factor.map(lambda one: [one, one]),
    ).map(lambda pair: "*".join([f"({pair[0]})", *pair[1]]))
    lines = ["param a = 0.5", *(f"input {name}" for name in inputs)]
    for number, output in enumerate(outputs):
        own = [f"{noise}[k]" for noise in noises[number :: len(outputs)]]
        terms = draw(st.lists(term, min_size=2, max_size=most_terms))
        lines.append(f"{output}[k] = " + " + ".join([*own, *terms]))
    lines += [f"{noise} ~ {draw(st.sampled_from(NOISES))}" for noise in noises]
    return "\n".join(lines)


FUNCTIONS = [
    "tanh({})",
    "sin({})",
    "atan(3*({}))",
    "abs({})",
    "clip({}, -0.4, 0.3)",
    "sign({})",
    "({} > 0.1234)",
    "1/(1 + ({})^2)",
    "sqrt(max({}, 0) + 0.1)",
    "floor({})",
]


@st.composite
def function_texts(draw):
    """Models with functions of noise and of noisy outputs. The output z may use y at lag 0."""
    outputs = ["y", "z"][: draw(st.integers(1, 2))]
    noises = ["e", "w"][: len(outputs)]
    lines = ["param a = 0.5", "input u"]
    for number, (output, noise) in enumerate(zip(outputs, noises, strict=True)):
        random = [f"{name}[k-{lag}]" for name in outputs for lag in (1, 1, 2)]
        random += [f"{noise}[k]", f"{noise}[k-1]", *["y[k]"] * 3 * number]
        signal, weight = st.sampled_from(random), st.sampled_from(["1", "-0.7", "a", "u[k]"])
        summands = st.lists(st.tuples(weight, signal).map("*".join), min_size=1, max_size=2)
        call = draw(st.sampled_from(FUNCTIONS)).format(" + ".join([*draw(summands), "0.37*u[k]"]))
        beside = draw(st.sampled_from(["1", "a"]) | signal)
        other = "*".join(draw(st.lists(signal, min_size=1, max_size=2)))
        lines.append(f"{output}[k] = 0.3*{beside}*{call} - 0.2*{other} + u[k] + {noise}[k]")
        lines.append(f"{noise} ~ {draw(st.sampled_from(NOISES))}")
    return "\n".join(lines)
