"""The commands and their options. Nothing heavy is imported here, so --help is quick."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Mapping, Sequence
from typing import Any

from .._backends.targets import PLATFORMS, TARGETS
from .._base.resources import resource_folder
from .._base.version import __version__
from .._frontend.methods import DEFAULT_METHOD, METHODS

FORMS = ("simulation", "hermite", "program")
_DATA = "a CSV, TSV, JSON, .npy, .npz, .mat or .xlsx file, or - for standard input"
_SEVERAL = "several are a file for each experiment, or for each signal"
# --data takes every name that follows it, so these commands' own argument may be among those.
_BESIDE_DATA = {"compile": "model", "derive": "model", "import": "file"}


class _PrintCMakeDir(argparse.Action):
    """Prints and exits as --version does, so that it needs no command."""

    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        sys.stdout.write(f"{resource_folder('cmake').as_posix()}\n")
        parser.exit()


def parse(words: Sequence[str]) -> argparse.Namespace:
    """The options, with `module` for the command's module. For a wrong word or --help, it exits."""
    parser = argparse.ArgumentParser(
        prog="narmaxc",
        description="Compile a polynomial NARMAX model to a fast simulator of its expected output.",
        epilog="Run 'narmaxc COMMAND --help' for a command's options.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"narmaxc {__version__}")
    parser.add_argument(
        "--cmake-dir", action=_PrintCMakeDir, nargs=0, help="print the folder for find_package"
    )
    _verbose(parser, False)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(
        name: str, module: str, summary: str, example: str, methods: bool = True
    ) -> argparse.ArgumentParser:
        sub = commands.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog=f"{_methods_help() if methods else ''}example:\n  narmaxc {name} {example}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        sub.set_defaults(module=module)
        # With no default of its own, it leaves a -v before the command as it is.
        _verbose(sub, argparse.SUPPRESS)
        return sub

    _compile(
        command(
            "compile", "compiling", "write a standalone simulator", "plant.narmax -o build --dtype float32"
        )
    )
    _derive(
        command(
            "derive", "deriving", "print the simulation model", "plant.narmax --method l-approx --depth 1"
        )
    )
    _simulate(
        command("simulate", "simulating", "run the model on a data file", "plant.narmax data.csv -o out.csv")
    )
    example = "plant.narmax data.csv --horizon 20 -o out.csv"
    _forecast(command("forecast", "forecasting", "forecast from measurements, with a band", example, False))
    _compare(command("compare", "comparing", "say which method to ship", "plant.narmax data.csv", False))
    _validate(command("validate", "validating", "judge the model on measured data", "plant.narmax data.csv"))
    _fit(
        command("fit", "fitting", "fit the model to measured data", "plant.narmax data.csv -o fitted.narmax")
    )
    example = "data.csv -o plant.narmax --inputs u --outputs y"
    _identify(command("identify", "identifying", "make a model from measured data alone", example))
    summary = "print the operating point, its gain, poles and stability"
    _steady(command("steady", "steady", summary, "plant.narmax --input u=0.5", False))
    _verify(command("verify", "verifying", "check the generated C on this machine", "plant.narmax data.csv"))
    _import(
        command(
            "import", "importing", "convert a printed table", "fit.txt -o plant.narmax --sigma 0.1", False
        )
    )
    cache = command("cache", "caching", "show or clear the cache of built simulators", "--clear", False)
    cache.add_argument("--clear", action="store_true", help="delete its contents")
    is_verbose = bool(words) and words[0] in ("-v", "--verbose")
    name, *options = (words[1:] if is_verbose else words) or [""]
    if name in commands.choices:
        # Only this way does argparse find an optional DATA that stands after an option.
        own = commands.choices[name]
        arguments = own.parse_intermixed_args(options, argparse.Namespace(verbose=is_verbose))
        if name in _BESIDE_DATA:
            _part_data(own, arguments, _BESIDE_DATA[name])
        return arguments
    return parser.parse_args(words)


def _part_data(parser: argparse.ArgumentParser, arguments: argparse.Namespace, positional: str) -> None:
    """Make one list of the data files. In "--data a.csv b.csv MODEL", the last name is not one of them."""
    for group in reversed(arguments.data):
        if getattr(arguments, positional) is None and len(group) > 1:
            setattr(arguments, positional, group.pop())
    if getattr(arguments, positional) is None:
        parser.error(f"the following arguments are required: {positional.upper()}")
    arguments.data = [file for group in arguments.data for file in group]


def _methods_help() -> str:
    width = max(map(len, METHODS))
    rows = ["methods:"]
    for name, method in METHODS.items():
        remark = " (the default)" if name == DEFAULT_METHOD else ""
        rows.append(f"  {name:{width}}  {method.summary}{remark}")
    return "\n".join(rows) + "\n\n"


def _verbose(parser: argparse.ArgumentParser, default: object) -> None:
    help = "log each stage with its time and operation count"
    parser.add_argument("-v", "--verbose", action="store_true", default=default, help=help)


def _model(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a .narmax model file")


def _method(parser: argparse.ArgumentParser, more: str = "") -> None:
    help = f"one of those below{more} (default: the one that the model was fitted for, or {DEFAULT_METHOD})"
    parser.add_argument("--method", help=help)
    depths = {name: method.default_depth for name, method in METHODS.items() if method.has_depth}
    help = f"outputs replaced by their equations ({_defaults(depths, DEFAULT_METHOD)})"
    parser.add_argument("--depth", type=int, help=help)
    _max_ops(parser)


def _max_ops(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--max-ops", type=int, metavar="N", help="raise the limit on the derivation's size")


def _defaults(by_choice: Mapping[str, object], usual: str) -> str:
    """The default of an option that depends on another, as in "default: 1; gaussian: 0"."""
    others = [f"{name}: {value}" for name, value in by_choice.items() if value != by_choice[usual]]
    return "; ".join([f"default: {by_choice[usual]}", *others])


def _columns(parser: argparse.ArgumentParser) -> None:
    help = "read a signal from another column or file, as in u=Voltage or u=drive.csv; may be repeated"
    parser.add_argument("--column", action="append", default=[], metavar="SIGNAL=NAME", help=help)
    help = "the column that holds the time, or none (default: found by its heading)"
    parser.add_argument("--time-column", metavar="NAME", help=help)


def _run_options(parser: argparse.ArgumentParser, warmup: str) -> None:
    _columns(parser)
    help = f"take this many first outputs from the data (default: {warmup})"
    parser.add_argument("--warmup", type=int, metavar="ROWS", help=help)
    help = "set a run-time parameter; may be repeated"
    parser.add_argument("--param", action="append", default=[], metavar="NAME=VALUE", help=help)


def _plot(parser: argparse.ArgumentParser, what: str) -> None:
    parser.add_argument("--plot", metavar="OUT.png", help=f"draw {what} (.png, .svg or .pdf)")


def _json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON in place of the table")


def _force(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--force", action="store_true", help="overwrite files that narmaxc did not write")


def _compile(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", nargs="?", help="a .narmax model file (required)")
    help = "the folder to write into (default: the current one)"
    parser.add_argument("-o", "--output", default=".", metavar="DIR", help=help)
    parser.add_argument("--name", help="the name of the files and functions (default: the model file's stem)")
    parser.add_argument("--target", default="c", help=f"one of {', '.join(TARGETS)} (default: c)")
    dtypes = {name: target.dtype for name, target in TARGETS.items()}
    parser.add_argument("--dtype", help=f"float64, float32 or int32 ({_defaults(dtypes, 'c')})")
    _method(parser, ", or auto for the choice of compare")
    help = "signals as in service, for their operating point, int32's ranges and --method auto: "
    help += f"{_DATA}; {_SEVERAL}"
    parser.add_argument("--data", nargs="+", action="append", default=[], help=help)
    _columns(parser)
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
    _force(parser)


def _derive(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", nargs="?", help="a .narmax model file (required)")
    _method(parser)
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
    _columns(parser)
    parser.add_argument("--format", choices=("text", "latex"), default="text", help="(default: text)")


def _result_table(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="OUT.csv", help="where to write (default: standard output)")
    parser.add_argument("--time", action="store_true", help="write the data's time as the first column")
    _force(parser)


def _simulate(parser: argparse.ArgumentParser) -> None:
    _model(parser)
    parser.add_argument("data", metavar="DATA", nargs="*", help=f"{_DATA}; or a file for each signal")
    _result_table(parser)
    _method(parser)
    _run_options(parser, "0")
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
    _plot(parser, "the simulated and the measured output")


def _forecast(parser: argparse.ArgumentParser) -> None:
    _model(parser)
    help = f"inputs and measured outputs, which are empty in the rows to forecast: {_DATA}; {_SEVERAL}"
    parser.add_argument("data", metavar="DATA", nargs="*", help=help)
    help = "forecast N rows past the end of the data, with the inputs held at their last values"
    parser.add_argument("--horizon", type=int, metavar="N", help=help)
    _result_table(parser)
    _run_options(parser, "the largest lag")
    _max_ops(parser)
    _plot(parser, "the measurements, and the forecast with its band")
    _json(parser)


def _compare(parser: argparse.ArgumentParser) -> None:
    _model(parser)
    help = f"{_DATA}; {_SEVERAL} (default: a random input)"
    parser.add_argument("data", metavar="DATA", nargs="*", help=help)
    _run_options(parser, "the largest lag, if the data has outputs")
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
    _plot(parser, "error against cost")
    _json(parser)


def _validate(parser: argparse.ArgumentParser) -> None:
    _model(parser)
    help = f"inputs and measured outputs: {_DATA}; {_SEVERAL}"
    parser.add_argument("data", metavar="DATA", nargs="*", help=help)
    _method(parser)
    _run_options(parser, "the largest lag")
    help = "also score the filter's prediction N steps ahead, and its band"
    parser.add_argument("--steps", type=int, metavar="N", help=help)
    _plot(parser, "the free run with its band, and the residuals")
    _json(parser)


def _fit(parser: argparse.ArgumentParser) -> None:
    _model(parser)
    help = f"inputs and measured outputs: {_DATA}; {_SEVERAL}"
    parser.add_argument("data", metavar="DATA", nargs="*", help=help)
    help = "the model file to write, which may be MODEL; or - for standard output"
    parser.add_argument("-o", "--output", required=True, metavar="FITTED", help=help)
    help = "simulation to fit the free run, or prediction for the one-step predictor (default: simulation)"
    parser.add_argument("--error", default="simulation", help=help)
    _method(parser)
    help = "what to fit (default: the model's parameters, or every coefficient if it has none)"
    parser.add_argument("--free", action="append", metavar="NAME,...", help=help)
    help = "take this many first outputs from the data (default: the largest lag)"
    parser.add_argument("--warmup", type=int, metavar="ROWS", help=help)
    _fit_options(parser)


def _identify(parser: argparse.ArgumentParser) -> None:
    help = f"inputs and measured outputs: {_DATA}; {_SEVERAL}"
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


def _fit_options(parser: argparse.ArgumentParser) -> None:
    help = "the last share of each experiment, which is not fitted but picks the iterate (default: 0.25)"
    parser.add_argument("--holdout", type=float, default=0.25, metavar="SHARE", help=help)
    _columns(parser)
    _plot(parser, "the measurements, and the model before and after")
    _json(parser)
    _force(parser)


def _steady(parser: argparse.ArgumentParser) -> None:
    _model(parser)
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
    _json(parser)


def _verify(parser: argparse.ArgumentParser) -> None:
    _model(parser)
    help = f"{_DATA}; it is used as compile --data uses it, too (default: noise and steps)"
    parser.add_argument("data", metavar="DATA", nargs="*", help=help)
    _method(parser)
    _columns(parser)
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


def _import(parser: argparse.ArgumentParser) -> None:
    help = "a table, equation or transfer function as another tool printed it (required)"
    parser.add_argument("file", metavar="FILE", nargs="?", help=help)
    parser.add_argument("-o", "--output", metavar="MODEL", help="where to write (default: standard output)")
    parser.add_argument("--sigma", type=float, metavar="S", help="the noise's standard deviation")
    help = f"measurements to estimate it from, a file for each experiment: {_DATA}"
    parser.add_argument("--data", nargs="+", action="append", default=[], help=help)
    help = "the signals that are outputs, or new names for the outputs (default: y, or as printed)"
    parser.add_argument("--outputs", metavar="NAME,...", help=help)
    help = "the column of a table that holds them, by heading or number (default: found by heading or --data)"
    parser.add_argument("--coefficients", metavar="COLUMN", help=help)
    _columns(parser)
    _force(parser)
