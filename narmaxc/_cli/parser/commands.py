"""Each command's own options."""

from __future__ import annotations

from argparse import ArgumentParser
from collections.abc import Callable
from typing import NamedTuple

from ..._backends.targets import PLATFORMS, TARGETS
from ..._frontend.methods import DEFAULT_METHOD, METHODS
from .shared import (
    DATA,
    SEVERAL,
    add_columns,
    add_force,
    add_json,
    add_max_ops,
    add_method,
    add_model,
    add_plot,
    add_run_options,
    defaults,
)

FORMS = ("simulation", "hermite", "program")


class Command(NamedTuple):
    """`module` is the one in `_cli` that runs it, and `example` holds the words after its name."""

    module: str
    add_options: Callable[[ArgumentParser], None]
    summary: str
    example: str
    lists_methods: bool = True


def _compile(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", nargs="?", help="a .narmax model file (required)")
    help = "the folder to write into (default: the current one)"
    parser.add_argument("-o", "--output", default=".", metavar="DIR", help=help)
    parser.add_argument("--name", help="the name of the files and functions (default: the model file's stem)")
    parser.add_argument("--target", default="c", help=f"one of {', '.join(TARGETS)} (default: c)")
    dtypes = {name: target.dtype for name, target in TARGETS.items()}
    parser.add_argument("--dtype", help=f"float64, float32 or int32 ({defaults(dtypes, 'c')})")
    add_method(parser, ", or auto for the choice of compare")
    help = "signals as in service, for their operating point, int32's ranges and --method auto: "
    help += f"{DATA}; {SEVERAL}"
    parser.add_argument("--data", nargs="+", action="append", default=[], help=help)
    add_columns(parser)
    parser.add_argument("--predictor", action="store_true", help="add the one-step predictor")
    help = "add NAME_update(), which corrects the state by measurements; the method is then gaussian"
    parser.add_argument("--filter", action="store_true", help=help)
    parser.add_argument("--selftest", action="store_true", help="add NAME_selftest() and its test vectors")
    parser.add_argument("--c90", action="store_true", help="write C90, for a compiler that has no C99")
    help = "the seconds between two samples, which the header then states; --target fmu needs it"
    parser.add_argument("--sample-time", type=float, metavar="T", help=help)
    parser.add_argument("--fmi", metavar="VERSION", help="an FMU's version of FMI, 2 or 3 (default: 2)")
    help = f"add a binary to an FMU, for one of {', '.join(PLATFORMS)}; may be repeated; needs the zig extra"
    parser.add_argument("--platform", action="append", dest="platforms", metavar="NAME", help=help)
    add_force(parser)


def _derive(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", nargs="?", help="a .narmax model file (required)")
    add_method(parser)
    help = (
        "simulation; hermite for the prediction model in orthogonal polynomials; "
        "or program for the compiler's own form (default: simulation)"
    )
    parser.add_argument("--form", default="simulation", help=help)
    help = "with --form program: print it after optimising, not before"
    parser.add_argument("--optimised", "--optimized", action="store_true", help=help)
    parser.add_argument("--dtype", help="with --optimised: the type to condition it for (default: float64)")
    parser.add_argument("--filter", action="store_true", help="with --form program: print the filter")
    parser.add_argument("--predictor", action="store_true", help="with --optimised: print the predictor too")
    help = "with --optimised: the signals that compile was given"
    parser.add_argument("--data", nargs="+", action="append", default=[], help=help)
    add_columns(parser)
    parser.add_argument("--format", choices=("text", "latex"), default="text", help="(default: text)")


def _result_table(parser: ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="OUT.csv", help="where to write (default: standard output)")
    parser.add_argument("--time", action="store_true", help="write the data's time as the first column")
    add_force(parser)


def _simulate(parser: ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument("data", metavar="DATA", nargs="*", help=f"{DATA}; or a file for each signal")
    _result_table(parser)
    add_method(parser)
    add_run_options(parser, "0")
    help = "begin at an operating point: steady, for the first row's inputs; or values, as in u=1.5,y=20"
    parser.add_argument("--start", metavar="POINT", help=help)
    parser.add_argument(
        "--samples", type=int, metavar="N", help="for a model with no input: how many to simulate"
    )
    parser.add_argument(
        "--std", action="store_true", help="add each output's standard deviation (gaussian only)"
    )
    parser.add_argument("--dtype", default="float64", help="float64, float32 or int32 (default: float64)")
    parser.add_argument("--backend", default="c", help="c, python or reference (default: c)")
    add_plot(parser, "the simulated and the measured output")


def _forecast(parser: ArgumentParser) -> None:
    add_model(parser)
    help = f"inputs and measured outputs, which are empty in the rows to forecast: {DATA}; {SEVERAL}"
    parser.add_argument("data", metavar="DATA", nargs="*", help=help)
    help = "forecast N rows past the end of the data, with the inputs held at their last values"
    parser.add_argument("--horizon", type=int, metavar="N", help=help)
    _result_table(parser)
    add_run_options(parser, "the largest lag")
    add_max_ops(parser)
    add_plot(parser, "the measurements, and the forecast with its band")
    add_json(parser)


def _compare(parser: ArgumentParser) -> None:
    add_model(parser)
    help = f"{DATA}; {SEVERAL} (default: a random input)"
    parser.add_argument("data", metavar="DATA", nargs="*", help=help)
    add_run_options(parser, "the largest lag, if the data has outputs")
    help = (
        "use the first N rows (default: all), or N random samples (default: enough for the plant to settle)"
    )
    parser.add_argument("--samples", type=int, metavar="N", help=help)
    help = "Monte Carlo runs (default: 100000, or fewer for a large model or long data)"
    parser.add_argument("--runs", type=int, help=help)
    parser.add_argument("--seed", type=int, default=0, help="(default: 0)")
    help = "the bias that is good enough, as a share of the noise in the output (default: 0.01)"
    parser.add_argument("--tolerance", type=float, default=0.01, metavar="SHARE", help=help)
    help = "the most operations a sample worth trying (default: 2000, or more for a large model)"
    parser.add_argument("--max-cost", type=int, metavar="N", help=help)
    add_plot(parser, "error against cost")
    add_json(parser)


def _validate(parser: ArgumentParser) -> None:
    add_model(parser)
    help = f"inputs and measured outputs: {DATA}; {SEVERAL}"
    parser.add_argument("data", metavar="DATA", nargs="*", help=help)
    add_method(parser)
    add_run_options(parser, "the largest lag")
    help = "also score the filter's prediction N steps ahead, and its band"
    parser.add_argument("--steps", type=int, metavar="N", help=help)
    add_plot(parser, "the free run with its band, and the residuals")
    add_json(parser)


def _fit(parser: ArgumentParser) -> None:
    add_model(parser)
    help = f"inputs and measured outputs: {DATA}; {SEVERAL}"
    parser.add_argument("data", metavar="DATA", nargs="*", help=help)
    help = "the model file to write, which may be MODEL; or - for standard output"
    parser.add_argument("-o", "--output", required=True, metavar="FITTED", help=help)
    help = "simulation to fit the free run, or prediction for the one-step predictor (default: simulation)"
    parser.add_argument("--error", default="simulation", help=help)
    add_method(parser)
    help = "what to fit (default: the model's parameters, or every coefficient if it has none)"
    parser.add_argument("--free", action="append", metavar="NAME,...", help=help)
    help = "take this many first outputs from the data (default: the largest lag)"
    parser.add_argument("--warmup", type=int, metavar="ROWS", help=help)
    _fit_options(parser)


def _identify(parser: ArgumentParser) -> None:
    help = f"inputs and measured outputs: {DATA}; {SEVERAL}"
    parser.add_argument("data", metavar="DATA", nargs="*", help=help)
    help = "the model file to write, or - for standard output"
    parser.add_argument("-o", "--output", required=True, metavar="MODEL", help=help)
    help = "the inputs' columns, by heading or by position from 1 (default: none)"
    parser.add_argument("--inputs", action="append", default=[], metavar="A,B", help=help)
    parser.add_argument("--outputs", action="append", required=True, metavar="Y", help="the outputs' columns")
    parser.add_argument("--lags", type=int, default=5, metavar="N", help="the largest lag (default: 5)")
    help = "the most signals in a product (default: 3)"
    parser.add_argument("--degree", type=int, default=3, metavar="D", help=help)
    help = "terms for each output, besides its constant (default: what does best on the held-out rows)"
    parser.add_argument("--terms", type=int, metavar="N", help=help)
    parser.add_argument("--method", help=f"the one of those below to fit for (default: {DEFAULT_METHOD})")
    _fit_options(parser)


def _fit_options(parser: ArgumentParser) -> None:
    help = "the last share of each experiment, which is not fitted but picks the iterate (default: 0.25)"
    parser.add_argument("--holdout", type=float, default=0.25, metavar="SHARE", help=help)
    add_columns(parser)
    add_plot(parser, "the measurements, and the model before and after")
    add_json(parser)
    add_force(parser)


def _steady(parser: ArgumentParser) -> None:
    add_model(parser)
    for option, help in (
        ("--input", "hold an input at a value; needed for each input"),
        ("--guess", "show only the equilibrium that is nearest to this output; may be repeated"),
        ("--param", "set a run-time parameter; may be repeated"),
    ):
        parser.add_argument(option, action="append", default=[], metavar="NAME=VALUE", help=help)
    help = f"the simulator that is to settle: one of {', '.join(METHODS)} (default: noise-free)"
    parser.add_argument("--method", default="noise-free", help=help)
    parser.add_argument(
        "--depth", type=int, help="outputs replaced by their equations (default: the method's)"
    )
    add_json(parser)


def _verify(parser: ArgumentParser) -> None:
    add_model(parser)
    help = f"{DATA}; it is used as compile --data uses it, too (default: noise and steps)"
    parser.add_argument("data", metavar="DATA", nargs="*", help=help)
    add_method(parser)
    add_columns(parser)
    help = "take this many first outputs from the data (default: the largest lag, if the data has outputs)"
    parser.add_argument("--warmup", type=int, metavar="ROWS", help=help)
    help = "how many samples to check against the slow reference (default: 200 and a settling time)"
    parser.add_argument("--samples", type=int, metavar="N", help=help)
    parser.add_argument("--predictor", action="store_true", help="check the one-step predictor too")
    parser.add_argument("--filter", action="store_true", help="check the code of compile --filter")
    help = "int32 checks that in place of float32 (default: float32; float64 is always checked)"
    parser.add_argument("--dtype", default="float32", help=help)
    help = "fail if that type is ever off by more than this share of the output's range"
    parser.add_argument("--max-drift", type=float, metavar="SHARE", help=help)


def _import(parser: ArgumentParser) -> None:
    help = "a table, equation or transfer function as another tool printed it (required)"
    parser.add_argument("file", metavar="FILE", nargs="?", help=help)
    parser.add_argument("-o", "--output", metavar="MODEL", help="where to write (default: standard output)")
    parser.add_argument("--sigma", type=float, metavar="S", help="the noise's standard deviation")
    help = f"measurements to estimate it from, a file for each experiment: {DATA}"
    parser.add_argument("--data", nargs="+", action="append", default=[], help=help)
    help = "the signals that are outputs, or new names for the outputs (default: y, or as printed)"
    parser.add_argument("--outputs", metavar="NAME,...", help=help)
    help = "the column of a table that holds them, by heading or number (default: found by heading or --data)"
    parser.add_argument("--coefficients", metavar="COLUMN", help=help)
    add_columns(parser)
    add_force(parser)


def _examples(parser: ArgumentParser) -> None:
    help = "the folder to write (default: examples)"
    parser.add_argument("folder", metavar="DIR", nargs="?", default="examples", help=help)


def _cache(parser: ArgumentParser) -> None:
    parser.add_argument("--clear", action="store_true", help="delete its contents")


COMMANDS = {
    "compile": Command(
        "compiling", _compile, "write a standalone simulator", "plant.narmax -o build --dtype float32"
    ),
    "derive": Command(
        "deriving", _derive, "print the simulation model", "plant.narmax --method l-approx --depth 1"
    ),
    "simulate": Command(
        "simulating", _simulate, "run the model on a data file", "plant.narmax data.csv -o out.csv"
    ),
    "forecast": Command(
        "forecasting",
        _forecast,
        "forecast from measurements, with a band",
        "plant.narmax data.csv --horizon 20 -o out.csv",
        lists_methods=False,
    ),
    "compare": Command(
        "comparing", _compare, "say which method to ship", "plant.narmax data.csv", lists_methods=False
    ),
    "validate": Command("validating", _validate, "judge the model on measured data", "plant.narmax data.csv"),
    "fit": Command(
        "fitting", _fit, "fit the model to measured data", "plant.narmax data.csv -o fitted.narmax"
    ),
    "identify": Command(
        "identifying",
        _identify,
        "make a model from measured data alone",
        "data.csv -o plant.narmax --inputs u --outputs y",
    ),
    "steady": Command(
        "steady",
        _steady,
        "print the operating point, its gain, poles and stability",
        "plant.narmax --input u=0.5",
        lists_methods=False,
    ),
    "verify": Command("verifying", _verify, "check the generated C on this machine", "plant.narmax data.csv"),
    "import": Command(
        "importing",
        _import,
        "convert a printed table",
        "fit.txt -o plant.narmax --sigma 0.1",
        lists_methods=False,
    ),
    "examples": Command(
        "examples",
        _examples,
        "copy the example models, data and programs into a folder",
        "my-examples",
        lists_methods=False,
    ),
    "cache": Command(
        "caching", _cache, "show or clear the cache of built simulators", "--clear", lists_methods=False
    ),
}
