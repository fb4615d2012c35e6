"""What the README and the manual show works, and what they state is what the code has."""

import dataclasses
import inspect
import pkgutil
import re
from types import FunctionType

import pytest

import narmaxc
from narmaxc._base import limits
from tests.project.pages import BLOCK, check_page, shows
from tests.support import ROOT, example, sized

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# The pages that are run without CI=true.
SAMPLE = [page for page in PAGES if page.stem in ("README", "tutorial", "concepts", "python", "generated-c")]


@pytest.fixture(scope="module")
def cache(tmp_path_factory):
    """The pages share their kernels, but not with other tests, since one page clears the cache."""
    return tmp_path_factory.mktemp("manual_cache")


@pytest.mark.parametrize("page", sized(PAGES, SAMPLE), ids=lambda page: page.name)
def test_the_code_of_a_page_runs(page, tmp_path, cache):
    check_page(page, tmp_path, cache)


def test_an_output_block_must_show_what_is_printed():
    printed = "rows  1,000\nRMSE  0.1234\nwrote plant.c"
    assert shows("rows 1,000\nRMSE 0.123\n...", printed)
    assert shows("... RMSE ... plant.c", printed)
    for wrong in (
        "rows 1,000 RMSE 0.14 ...",
        "rows 1,000 RMSE -0.1234 ...",
        "rows 1,000",
        "... plant.h",
        "x ...",
    ):
        assert not shows(wrong, printed), wrong


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CONTRIBUTING.md"], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", BLOCK.sub("", page.read_text("utf-8"))):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall("^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings], anchor


def test_the_readme_lists_every_page_and_shows_the_c_that_its_model_becomes(tmp_path):
    text = PAGES[0].read_text("utf-8")
    assert all(f"(docs/{page.name})" in text for page in PAGES[1:])
    shown = {language: code for language, _, code in BLOCK.findall(text)}
    assert narmaxc.parse(shown["narmax"]) == example("quadratic")
    _, source = narmaxc.generate(example("quadratic"), tmp_path)
    assert shown["c"] in re.sub("(?m)^ +", "", source.read_text())


def test_every_limit_is_stated():
    text = "".join((ROOT / "docs" / name).read_text("utf-8") for name in ("limits.md", "data-files.md"))
    for name, value in vars(limits).items():
        if name.isupper():
            assert f"| {value:,} |" in text or f"| {value / 1e6:g} MB |" in text, name


def documented():
    """Each function and class that the Python reference shows, by its name."""
    paths = re.findall(r"(?m)^::: (\S+)", (ROOT / "docs" / "api.md").read_text("utf-8"))
    return {path.rpartition(".")[2]: pkgutil.resolve_name(path) for path in paths}


def entries(value, section):
    """The names that a section of a docstring explains."""
    _, _, text = (inspect.getdoc(value) or "").partition(f"\n{section}:\n")
    return re.findall(r"(?m)^    (\w+): ", text.partition("\n\n")[0])


def test_every_public_name_is_in_the_reference_and_on_the_python_page():
    text, reference = (ROOT / "docs" / "python.md").read_text("utf-8"), documented()
    for name in set(narmaxc.__all__) - {"__version__"}:
        assert f"`{name}`" in text
        assert reference[name] is getattr(narmaxc, name)


def test_the_docstrings_of_the_reference_explain_every_argument_and_field():
    for name, value in documented().items():
        members = vars(value).items() if inspect.isclass(value) else [(name, value)]
        for member_name, member in members:
            if member_name.startswith("_") or not isinstance(member, FunctionType | property):
                continue
            assert inspect.getdoc(member), (name, member_name)
            is_refusal = (name, member_name) == ("Stream", "update")  # only a filter's does anything
            if inspect.isfunction(member) and not is_refusal:
                arguments = [each for each in inspect.signature(member).parameters if each != "self"]
                assert entries(member, "Args") == arguments, (name, member_name)
        if dataclasses.is_dataclass(value):
            fields = {field.name for field in dataclasses.fields(value) if not field.name.startswith("_")}
            assert fields <= {entry for kind in value.__mro__ for entry in entries(kind, "Attributes")}, name
