"""The manual builds as a site that is whole: every page is reached, and every link leads somewhere."""

import re
import sys
from html.parser import HTMLParser
from urllib.parse import unquote, urlsplit

import pytest

from tests.support import ROOT, need_module, run

DOCS = ROOT / "docs"


class Page(HTMLParser):
    """A built page's anchors, the addresses that it refers to, and its text."""

    def __init__(self, path):
        super().__init__()
        self.anchors, self.addresses, self.text = set(), set(), ""
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attrs):
        self.anchors |= {value for name, value in attrs if name == "id"}
        self.addresses |= {value for name, value in attrs if name in ("href", "src")}

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    need_module("mkdocs")
    need_module("mkdocstrings_handlers.python")
    folder = tmp_path_factory.mktemp("site")
    run(sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", folder, cwd=ROOT)
    return folder


def test_the_navigation_and_the_home_page_list_every_page_in_the_same_order():
    navigation = re.findall(r"(?m)([\w-]+\.md)$", (ROOT / "mkdocs.yml").read_text("utf-8"))
    assert sorted(navigation) == sorted(page.name for page in DOCS.glob("*.md"))
    listed = re.findall(r"(?m)^- \[.*?\]\((.*?)\)", (DOCS / "index.md").read_text("utf-8"))
    assert ["index.md", *listed] == navigation


def test_every_link_within_the_site_leads_to_a_file_and_an_anchor(site):
    pages = {f"{page.stem}.html": Page(site / f"{page.stem}.html") for page in DOCS.glob("*.md")}
    assert "api.html#narmaxc.compile" in pages["python.html"].addresses
    broken = []
    for name, page in pages.items():
        for address in map(urlsplit, page.addresses):
            if address.scheme:
                continue
            file, anchor = unquote(address.path) or name, unquote(address.fragment)
            if not (site / file).exists() or (anchor and anchor not in pages[file].anchors):
                broken.append(f"{name}: {address.geturl()}")
    assert not broken, "\n".join(broken)


def test_the_reference_shows_the_docstrings_and_no_private_name(site):
    text = Page(site / "api.html").text
    assert "Build a simulator of the model's expected output" in text  # a function
    assert "Simulate many runs at once" in text  # a method
    assert "The p-value of the Ljung-Box test" in text  # a result's attribute
    assert not re.findall(r"(?<!\w)_[a-z]\w*", text)
    assert "Args:" not in text  # a section that was not understood
