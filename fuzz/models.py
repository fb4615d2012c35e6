"""Fuzz the model parser: `python fuzz/models.py -max_total_time=240`. Needs atheris.

Any bytes must give a model or a NarmaxError, quickly. A model must survive printing and pickling.
"""

import pickle
import sys
import tempfile
import warnings
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["narmaxc"]):
    from narmaxc import NarmaxError, NarmaxWarning
    from narmaxc._base.text import decode
    from narmaxc._language.reader import parse

ROOT = Path(__file__).resolve().parent.parent
SEEDS = [*ROOT.glob("examples/models/*.narmax"), *ROOT.glob("tests/language/*.narmax")]
WORDS = (
    "param input [k] [k-1] (t-2) _{k-1} _k ^2 ^-1 ^64 ^0.5 ** .^ .* ... 1e308 1e-308 9^9 0,5 pi xi ξ "
    "− · × ² ⁻¹ ₖ₋₁ sin( exp( log( sqrt( abs( sign( min( max( Normal( Uniform( Laplace( Exponential( "
    "Gamma( Beta( Poisson( Bernoulli( StudentT( Moments( var= rate= scale= mean= "
    r"$ $$ & \\ \[ \] \begin{align} \end{align} \begin{cases} \begin{array}{l} \left( \right) \left| \right| "
    r"\right. \left\{ \frac{ \frac12 \sqrt{ \hat{ \hat \mathrm{ \text{where} \_ \cdot \, \quad \xi \theta_1 "
    r"\sin \sim \mathcal{N}( \tag{1} \sum_{i=1}^{2} \sum ^{ _{ {} _i _{ij} _{i+1} _{1,k} (i-1) [k+1] [k-d] "
    "| e^{ (7) (12a) (A.1) ×10-3 x10 ˆ ŷ y2 N( "
    r"in [0,1] ∈ \in inf < <= > >= == != ~= ≥ \leq ^(1/3) ^1.5 ^a / tan tan( atan( arctan( sinh( cosh( erf( "
    r"sigmoid( clip( floor floor( (n) \tan \lfloor \rfloor ⌊ ⌋"
)
PAPERS = [
    "y(k+1) - 0.6y(k) = 2.5×10−3|u(k)| + 0.1y2(k) + ε(k)   (7)",
    "d = 2; param a = 2; a*y_{1,i} = y_{1,i-d-1} + u_{2,i}, e_i ~ N(0, 0.1^2).",
    "yˆ(k|k-1) = 0.5y(k-1) + 2x10-3[u(k) - 1]",
    r"\begin{aligned} \hat y_k =& \frac{1}{2}y^2_{k-1} \\ &+ e^{-\left|u_k\right|}\xi_k \end{aligned}",
    r"$a_1 = 1, a_{2} = \pi$; y[n] = \sum_{i=1}^2 a_iu[n-i]\sum_{j=i}^{2} \sin^{j}(\mathrm{in}_{j}(n))",
    "v[k] = u[k]/(1 + x[k]^2); x[k+1] = abs(v[k])^1.5 - x[k]^-1; y[k] = x[k]*(0 < v[k] <= 1)",
    "top = 5; param a = 1 in [0, 2]; input u in [-top, top]; y in [0, 1]; y[k] = clip(u[k], 0, a)^a",
    "param tan = 2; in = 3; param n = 1; y(k) = tan(u(k) + in) + erf(k-1) + floor((n))*atan(t[k])",
    r"y_k = \frac{\tan u_k}{\left\lfloor y_{k-1} \right\rfloor} (u_k \geq 0), \quad u_k \in [0, 1]",
]


def check(content: bytes) -> None:
    try:
        model = parse(decode(content, "fuzz"))
    except NarmaxError as error:
        assert all(line.isprintable() for line in str(error).split("\n")), repr(str(error))
        return
    assert pickle.loads(pickle.dumps(model)) == model
    try:
        assert parse(str(model)) == model, str(model)
    except NarmaxError as error:
        # Multiplied out, a model can be over a limit that its first text was under.
        assert "limit" in error.message, f"{model}\n{error}"


def dictionary_line(word: str) -> str:
    """The word as libFuzzer's dictionary wants it, with every byte escaped."""
    escaped = "".join(f"\\x{byte:02x}" for byte in word.encode())
    return f'"{escaped}"\n'


def main() -> None:
    warnings.simplefilter("ignore", NarmaxWarning)
    with tempfile.TemporaryDirectory() as folder:
        corpus, words = Path(folder, "corpus"), Path(folder, "words")
        corpus.mkdir()
        # Short seeds run many times faster than whole files.
        pieces = [piece for seed in SEEDS for piece in seed.read_bytes().split(b"\n\n")]
        pieces += [text.encode() for text in PAPERS]
        for number, piece in enumerate(pieces):
            (corpus / str(number)).write_bytes(piece)
        words.write_text("".join(map(dictionary_line, WORDS.split())))
        limits = ["-timeout=30", "-rss_limit_mb=1000", "-max_len=400"]
        atheris.Setup([sys.argv[0], str(corpus), f"-dict={words}", *limits, *sys.argv[1:]], check)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
