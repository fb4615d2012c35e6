"""Models as people type, paste and save them."""

import codecs

import pytest

from narmaxc import NarmaxWarning, load, parse

NOISE = "\ne ~ Normal(0, 1)"
PLAIN = "y[k] = 0.5*u[k] - 0.1*y[k-1]^2"


@pytest.mark.parametrize(
    "text",
    [
        "y(k) = 0.5 u(k) - 0.1 y(k-1)**2",
        "y(t) = u(t)/2 - .1y(t-1)y(t-1)",
        "y[n] = 1/2 u[n] - 1e-1*y[n-1]^2",
        "y_k = 0.5 u_k - 0.1 y_{k-1}^{2}",
        "y_{t} = 0.5 u_t - 0.1 y^2_{t-1}",
        "y(k) = 0.5u(k) - 0.1y^2(k-1)",
        "y(k) = 0.5u(k) - 0.1y²(k-1)",
        "y[k] = 0.5·u[k] − 1×10⁻¹ y[k−1]²",
        "yₖ = 0.5uₖ – 0.1yₖ₋₁²",
        "𝑦(𝑘) ＝ 0.5𝑢(𝑘) − 0.1𝑦（𝑘−1）ˆ2",
        "% MATLAB\ny(k) = u(k)./2 ...\n - 0.1.*y(k-1).^2;  % done",
        " y [ k ]  =\t0.5 * u _ { k }\u00a0-\u200b0.1 y ( k - 1 ) ^ 2 ; ",
        "y[k] =\n  0.5*u[k] -  # why\n\n  0.1*y[k-1]^2",
        "y[k] = 0.5*u[k] \\\n  - 0.1*y[k-1]^2",
        "y[k] = 0.1*(5*u[k]\n  - y[k-1]^2\n)",
        "y[k] = half*u[k] + mu_k*y[k-1]^2\nhalf = 2^-1; omega_n = -0.2; mu_k = half*omega_n",
        "\ufeff% title\r\ny[k] = 0.5*u[k]\r- 0.1*y[k-1]^2\r\n",
    ],
)
def test_spellings_of_one_model(text):
    assert parse(text) == parse(PLAIN)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("2e[k-1]", "2*e[k-1]"),
        ("2e-1", "0.2"),
        ("1e(k-1)", "e[k-1]"),
        ("2e−1e[k]", "0.2*e[k]"),
        ("2E+1u[k]", "20*u[k]"),
        ("2e1[k-1] + 3e1 (k-2) + 4e1_{k}", "2*e1[k-1] + 3*e1[k-2] + 4*e1[k]"),
        ("2e1(u[k] + 1)", "20*u[k] + 20"),
        ("-2^2", "-4"),
        ("2^3^2", "512"),
        ("u[k]²^3", "u[k]^6"),
        ("u[k]^2y[k-1]", "u[k]*u[k]*y[k-1]"),
        ("1 - 2 - -3", "2"),
        ("12/2/3", "2"),
        ("2.*u[k] + 3.^2", "2*u[k] + 9"),
        ("0.1 + 0.2", "0.3"),
        ("[u[k] + 1]{u[k] - 1}", "u[k]^2 - 1"),
        ("2π", "6.283185307179586"),
        ("sqrt(2.25) + abs(-1/3) + max(0,1) + 9^0.5", "35/6"),
        ("µ[k] + μ[k] + u₁[k]", "2*μ[k] + u1[k]"),
        ("e\u0301[k]", "é[k]"),
    ],
)
def test_each_means_what_a_person_means(typed, meant):
    assert parse(f"y[k] = e[k] + {typed}{NOISE}") == parse(f"y[k] = e[k] + {meant}{NOISE}")


def test_a_noise_may_have_the_subscript_of_the_equations():
    assert parse("y_k = w_k\nw_k ~ Normal(0, 2)") == parse("y[k] = w[k]\nw ~ Normal(0, 2)")


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
        (b"", "cp1252"),
    ],
)
def test_encodings(mark, encoding, tmp_path):
    path = tmp_path / "plant.narmax"
    path.write_bytes(mark + "# Tóth\r\ny[k] = 0.5·u[k] – 0.1×y[k-1]²\r\n".encode(encoding))
    assert load(path) == parse(PLAIN)


def test_declared_inputs_come_first_and_the_others_in_natural_order():
    assert parse("input w v\ny[k] = u10[k] + u2[k] + v[k] + w[k]").inputs == ("w", "v", "u2", "u10")


def test_a_model_needs_neither_input_nor_noise():
    model = parse("y[k] = 0.5*y[k-1] + 1")
    assert (model.inputs, model.noises) == ((), ())


@pytest.mark.parametrize("name", ["e", "xi", "ξ"])
def test_the_papers_noise_is_standard_normal_with_a_warning(name):
    with pytest.warns(NarmaxWarning, match=r"1:8: .* taken as Normal\(0, 1\)") as warned:
        model = parse(f"y[k] = {name}[k]")
    assert model == parse(f"y[k] = {name}[k]; {name} ~ Normal(0, 1)")
    assert warned[0].filename == __file__


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("y[k] = Y[k-1]", "did you mean y"),
        ("y[k] = u[k] + U[k-1]", "did you mean u"),
        ("y[k] = yy[k-1]", "did you mean y"),
        ("speed[k] = sped[k-1]", "did you mean speed"),
        ("speed[k] = spede[k-1]", "did you mean speed"),
        ("input u\ny[k] = v[k]", "did you mean u"),
        ("a = 2\ny[k] = ay[k-1]", r"did you mean a\*y"),
        ("y[k] = u[k]\nw ~ Normal(0, 1)", "noise w is in no equation"),
    ],
)
def test_likely_slips_get_a_warning(text, warning):
    with pytest.warns(NarmaxWarning, match=warning):
        parse(text)


def test_names_that_are_only_alike_get_none():
    assert parse("flow[k] = flow2[k] + flowa[k] + wolf[k] + u1[k] + u2[k]").inputs[-1] == "wolf"
