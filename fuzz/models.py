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
    "Gamma( Beta( Poisson( Bernoulli( StudentT( Moments( var= rate= scale= mean="
)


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
        pieces = (piece for seed in SEEDS for piece in seed.read_bytes().split(b"\n\n"))
        for number, piece in enumerate(pieces):
            (corpus / str(number)).write_bytes(piece)
        words.write_text("".join(map(dictionary_line, WORDS.split())))
        limits = ["-timeout=30", "-rss_limit_mb=1000", "-max_len=400"]
        atheris.Setup([sys.argv[0], str(corpus), f"-dict={words}", *limits, *sys.argv[1:]], check)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
