"""Running the code blocks of a page of the manual, and comparing what they print with what the page shows.

An `output` block shows what the `sh` or `python` block before it prints, warnings included. In it, `...`
stands for any words or lines. Spacing does not count. A number may be off by 2%, or by 1 in its last digit.
"""

import os
import re
import shutil
import sys
from functools import cache
from pathlib import Path

import narmaxc
from tests.support import ROOT, need_module, need_tool, run

BLOCK = re.compile(r'^```(\w+)(?: title="(.*?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
_NUMBER = r"\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?"
_TOKEN = re.compile(rf"\.\.\.|{_NUMBER}|[^\W\d]\w*|-+|\S")
_NEXT_BLOCK = "<the next block>"
_PRELUDE = """
import os, pathlib, subprocess, sys, warnings
os.dup2(1, 2)
sys.stdout.reconfigure(line_buffering=True)
warnings.formatwarning = lambda message, category, *_: f"{category.__name__}: {message}\\n"
"""


def check_page(page, folder, cache_folder, scripts=None):
    """Run a page beside a copy of examples/, with the Python and the commands in the folder `scripts`."""
    text = page.read_text(encoding="utf-8")
    for need in " ".join(re.findall("<!-- needs: (.*?) -->", text)).split():
        need_module(need.removeprefix("python:")) if need.startswith("python:") else need_tool(need)
    if "\nnarmaxc examples\n" not in text:
        shutil.copytree(ROOT / "examples", folder / "examples")
    # One Python program takes the blocks in turn, so that the page's Python blocks share their names.
    program, shown = [_PRELUDE], []
    for language, title, code in BLOCK.findall(text):
        if title:
            program.append(f"pathlib.Path({title!r}).parent.mkdir(parents=True, exist_ok=True)")
            program.append(f"pathlib.Path({title!r}).write_text({code!r}, encoding='utf-8')")
        elif language == "narmax":
            narmaxc.parse(code)
        elif language == "output":
            assert shown[-1] is None, f"no command of its own comes before the output\n{code}"
            shown[-1] = code
        elif language == "python" or (language == "sh" and "-m venv .venv" not in code):
            # test_packaging.py and .ci/run run the blocks that install.
            in_bash = f"subprocess.run(['bash', '-ec', {code!r}], check=True)"
            program += [f"print({_NEXT_BLOCK!r})", code if language == "python" else in_bash]
            shown.append(None)
    (folder / "page.py").write_text("\n".join(program), encoding="utf-8")
    scripts = scripts or Path(sys.executable).parent
    environment = {
        **os.environ,
        "PATH": f"{scripts}{os.pathsep}{os.environ['PATH']}",
        "NARMAXC_CACHE_DIR": str(cache_folder),
        "PYTHONUNBUFFERED": "1",
        "PYTHONUTF8": "1",
    }
    python = shutil.which("python", path=scripts) or sys.executable
    printed = run(python, "page.py", cwd=folder, env=environment, encoding="utf-8").stdout
    wrong = [
        f"{page.name} shows\n{expected}\nbut that block prints\n{actual}"
        for expected, actual in zip(shown, printed.split(_NEXT_BLOCK)[1:], strict=True)
        if expected is not None and not shows(expected, actual)
    ]
    assert not wrong, "\n".join(wrong)


def shows(expected, actual):
    """Whether an `output` block stands for some printed text."""
    wanted, got = _TOKEN.findall(expected), _TOKEN.findall(actual)
    reached = {0}  # how many printed tokens the block so far can stand for
    for token in wanted:
        if token == "...":
            reached = set(range(min(reached, default=len(got) + 1), len(got) + 1))
        else:
            reached = {place + 1 for place in reached if place < len(got) and _is_close(token, got[place])}
    return len(got) in reached


@cache
def _is_close(shown, printed):
    if not (re.fullmatch(_NUMBER, shown) and re.fullmatch(_NUMBER, printed)):
        return shown == printed or set(shown + printed) == {"-"}
    digits, _, exponent = shown.replace(",", "").partition("e")
    decimals = len(digits.partition(".")[2])
    last_digit = 10.0 ** (int(exponent or 0) - decimals) if decimals or exponent else 0
    value = float(shown.replace(",", ""))
    return abs(float(printed.replace(",", "")) - value) <= max(0.02 * value, 1.001 * last_digit)
