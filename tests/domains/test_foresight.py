"""The warnings that a model's ranges give when it is compiled."""

import pytest

import narmaxc
from narmaxc._base import limits
from narmaxc._domains.formula import Formula
from narmaxc._domains.outlook import foreseen_faults
from narmaxc._driver.remarks import warn_of_domains
from narmaxc._program.simulation import Origin

NORMAL = "\ne ~ Normal(0, 0.1)"
TWENTY = " + ".join(f"u[k-{lag}]" for lag in range(1, 21))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "u in [-2, 2]\ny[k] = 3*u[k-1]/(1 - u[k])",
            r"denominator of 3\*u\[k-1\]/\(1 - u\[k\]\).* u\[k\] = 1;",
        ),
        ("u in [-5, 5]\ny[k] = 1/(u[k] - 0.37)^2", r"u\[k\] = 0.37;"),
        ("u in [0, 5]\ny[k] = 1/(u[k]^2 - 2)^2", r"u\[k\] = 1.41421"),
        ("u in [299, 301]\ny[k] = 1/(u[k] - 300.25)^2", r"u\[k\] = 300.25;"),
        ("u in [1, 5]\ny[k] = 1/sin(u[k])^2", r"u\[k\] = 3.14159"),
        ("u in [1, 5]\ny[k] = 1/(1 + cos(u[k]))", r"u\[k\] = 3.14159"),
        ("u in [-1, 1]\ny[k] = 1/abs(u[k] - 1/3)", r"u\[k\] = 0.33333"),
        ("u in [0, 2]\ny[k] = tan(u[k])", r"pi/2.* u\[k\] = 1.570796"),
        ("u in [0, 2]\ny[k] = log(u[k])", r"it is 0 at u\[k\] = 0;"),
        ("u in [-1, 2]\ny[k] = u[k]^1.5", r"base of .* it is -1 at u\[k\] = -1;"),
        ("u in [0, 2]\ny[k] = u[k]^-0.5", r"u\[k\] = 0;"),
        ("y in [0, 2]\ny[k] = sqrt(1 - y[k-2]) + u[k]", r"it is -1 at y\[k-2\] = 2;"),
        ("param a = 1 in [0, 2]\ny[k] = u[k]/a", "a = 0;"),
        ("u in [0, 2]\ny[k] = sqrt(w[k])\nw[k] = v[k] - 2\nv[k] = u[k] + 1", r"it is -1 at u\[k\] = 0;"),
        ("u in [-1, 2]\ny[k] = 1/(u[k]*r[k])", r"u\[k\] = 0;"),
        ("u in [-3, 2]\ny[k] = sqrt(u[k] + tanh(r[k]))", r"negative .* u\[k\] = -3;"),
        (f"u in [-1, 1]\ny[k] = sqrt(19.5 + {TWENTY})", "it is -0.5 at .* and 13 more"),
        (
            f"y[k] = sqrt(0.3 + e[k]){NORMAL}",
            r"5 standard deviations of the noise: it is -0.2 at e\[k\] = -0.5;",
        ),
        ("y[k] = 1/(0.9 + e[k])\ne ~ Uniform(-1, 1)", r"range of the noise, at e\[k\] = -0.9;"),
        ("y[k] = log(e[k])\ne ~ Bernoulli(0.9)", r"e\[k\] = 0;"),
    ],
)
def test_the_warning_names_the_term_and_values_at_which_it_fails(text, words):
    with pytest.warns(narmaxc.NarmaxWarning, match=words):
        warn_of_domains(origin_of(text))


def origin_of(text):
    return Origin(narmaxc.parse(text), "l-stable", 0, False, True)


@pytest.mark.parametrize(
    "right",
    [
        "1/(1 + u[k]^2)",
        "1/(u[k]^2 - u[k] + 1)",
        "1/(u[k]^2 + 1e-20)",
        "1/((u[k] - 3)^4 + 1e-13)",
        "1/exp(-20*u[k])",
        "1/(floor(u[k]) + 0.5)",
        "1/(u[k] + r[k])",
        "1/(v[k] - u[k])\nv[k] = u[k] + 1\nv in [-4, 6]",
        "1/v[k]\nv[k] = u[k]\nv in [1, 2]",
        "sqrt(max(u[k], 0)) + sqrt(abs(u[k])) + sqrt(u[k] + 5)",
        "sqrt((u[k] - 0.37)^2)",
        "sqrt(r[k]) + log(y[k-1]) + u[k]",
        "(u[k] + 5)^1.3",
        "tan(0.3*u[k])",
        f"u[k] + sqrt(1 + e[k]){NORMAL}",
        "u[k]/(e[k] - 0.5)\ne ~ Bernoulli(0.5)",
        "u[k]*log(e[k])\ne ~ Gamma(2, 1)",
    ],
)
def test_what_the_ranges_do_not_show_gets_no_warning(right):
    assert foreseen_faults(narmaxc.parse(f"u in [-5, 5]\ny[k] = {right}"), True) == ()


def test_compile_and_generate_warn_and_noise_free_ignores_the_noise(tmp_path):
    model = narmaxc.parse(f"u in [0.2, 1]\ny[k] = sqrt(u[k] + e[k]){NORMAL}")
    with pytest.warns(narmaxc.NarmaxWarning, match="can be negative"):
        narmaxc.compile(model, backend="python")
    with pytest.warns(narmaxc.NarmaxWarning, match="can be negative"):
        narmaxc.generate(model, tmp_path)
    narmaxc.compile(model, "noise-free", backend="python")


def test_the_work_is_bounded_and_a_hard_term_leaves_some_for_the_next(monkeypatch):
    spent, values = [], Formula.values
    monkeypatch.setattr(limits, "DOMAIN_SEARCH", 20_000)
    monkeypatch.setattr(Formula, "values", lambda self, box: spent.append(self.size) or values(self, box))
    model = narmaxc.parse(f"u in [-1, 1]\ny[k] = 1/(1 + ({TWENTY})^2) + sqrt(u[k])")
    (warning,) = foreseen_faults(model, False)
    assert "sqrt(u[k])" in warning and sum(spent) <= 20_000


def test_the_header_lists_the_terms_and_says_which_cannot_start_from_rest(tmp_path):
    model = narmaxc.parse("y[k] = sqrt(u[k]) + log(y[k-2]^2) + 1/(1 + u[k]^2)")
    narmaxc.generate(model, tmp_path, name="m")
    domain = " ".join((tmp_path / "m.h").read_text().replace(" * ", "").split()).partition("Domain:")[2]
    assert "sqrt(u[k]), in the equation of y, is negative - " in domain
    assert "That is so at rest: first observe 2 samples" in domain and "denominator" not in domain


def test_the_python_target_lists_the_terms_that_can_be_the_cause(tmp_path):
    (path,) = narmaxc.generate(narmaxc.parse("y[k] = sqrt(θ[k])"), tmp_path, "python")
    module = {}
    exec(path.read_text(), module)
    with pytest.raises(OverflowError, match=r"sample 1; check the domain of sqrt\(theta_\[k\]\)"):
        module["simulate"]([1, -1])
