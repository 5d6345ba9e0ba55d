"""Open every page in a browser that has no network. `make test-site` builds the site first."""

import ast
import base64
import inspect
import io
import json
import re
import subprocess
import sys
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread
from urllib.parse import unquote, urlsplit

import pytest
from browser import CHROMIUM
from PIL import Image
from playwright.sync_api import sync_playwright

from tools.interface import is_ours
from tools.pages import ON_SITE, is_chapter, is_reference
from tools.reference import describe, exported, public

ROOT = Path(__file__).parents[1]
SITE = ROOT / "_docs"
PAGES = sorted(page.with_suffix(".html").as_posix() for page in ON_SITE)
FIRST_AND_LAST = ("index.html", "references.html")
HIDDEN = re.compile(r"#\| (hide|output: false)")
STYLES = "all => all.map(e => getComputedStyle(e).whiteSpace)"
# What reaches past the window's edge, with no scrolling box between it and the page.
CUT_OFF = """all => all.filter(e => {
    if (!e.checkVisibility() || e.getBoundingClientRect().right <= innerWidth) return false;
    for (let box = e.parentElement; box.tagName != 'MAIN'; box = box.parentElement)
        if (getComputedStyle(box).overflowX == 'auto') return false;
    return true;
}).map(e => e.textContent.slice(0, 60))"""
# Tables, and boxes around them, that hold more than they show.
SCROLLING = """all => all.filter(e => (e.matches('table') || e.querySelector('table'))
    && getComputedStyle(e).overflowX != 'visible'
    && (e.scrollWidth > e.clientWidth + 1 || e.scrollHeight > e.clientHeight + 1)
).map(e => e.innerText.slice(0, 60))"""
TOO_WIDE = "all => all.filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.innerText)"
pytestmark = pytest.mark.skipif(not SITE.is_dir(), reason="run `make docs` first")


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def visit():
    "Open a page, and return it with the list of what went wrong in loading it."
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=SITE))
    Thread(target=server.serve_forever, daemon=True).start()
    home, problems = f"http://127.0.0.1:{server.server_port}/", []

    def refuse(route):
        problems.append(f"needs the network: {route.request.url}")
        route.abort()

    def visit(name):
        problems.clear()
        page.set_viewport_size({"width": 1280, "height": 720})
        page.goto(home + name)
        return page, problems

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page()
        page.route(lambda url: not url.startswith(home), refuse)
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("response", lambda r: r.status < 400 or problems.append(f"{r.status}: {r.url}"))
        yield visit
    server.shutdown()


def broken(link):
    url = urlsplit(link)
    if url.hostname != "127.0.0.1":
        return (url.hostname or "").endswith(".invalid")
    file = SITE / unquote(url.path).lstrip("/")
    file = file / "index.html" if file.is_dir() else file
    return (
        not file.exists()
        or bool(url.fragment)
        and f'id="{unquote(url.fragment)}"' not in file.read_text("utf-8")
    )


def pictures(name):
    "How many pictures a page's notebook holds, apart from those of hidden cells."
    notebook = json.loads((ROOT / "nbs" / name).with_suffix(".ipynb").read_text("utf-8"))
    shown = [c for c in notebook["cells"] if not HIDDEN.search("".join(c["source"]))]
    drawn = (
        sum(any(k.startswith("image/") for k in o.get("data", {})) for o in c.get("outputs", []))
        for c in shown
    )
    promised = ("#| fig-alt" in "".join(c["source"]) for c in shown)
    return sum(map(max, drawn, promised))


@pytest.mark.parametrize("name", PAGES)
def test_page(visit, name):
    page, problems = visit(name)
    every = page.eval_on_selector_all
    assert not problems
    assert not every(".katex-error", "all => all.map(e => e.title)")
    assert not every(
        ".math", "all => all.filter(e => !e.querySelector('.katex')).map(e => e.textContent)"
    )
    assert not every(".katex [style*='#cc0000']", "all => all.map(e => e.textContent)")
    assert not every("img", "all => all.filter(e => !e.naturalWidth).map(e => e.src)")
    assert page.locator("main .cell img:visible").count() >= pictures(name)
    assert not re.search(r"<(IPython\.|Figure size|Axes)", page.inner_text("main"))
    assert not every("main div, main table", SCROLLING)
    assert not [
        link for link in set(every("a[href]", "all => all.map(e => e.href)")) if broken(link)
    ]
    assert not page.locator(".cell-output-error").count()
    assert page.locator("#quarto-sidebar a.active").count() == 1
    assert page.locator(".page-navigation a").count() == (1 if name in FIRST_AND_LAST else 2)
    assert set(every("div.sourceCode pre code", STYLES)) <= {"pre"}
    page.set_viewport_size({"width": 375, "height": 700})
    assert not every("main .katex-html > *, main code, main table, main img", CUT_OFF)


def shown_code(page):
    "The code cells that a reader sees without unfolding anything."
    return page.eval_on_selector_all(
        ".cell-code", "all => all.filter(e => !e.closest('details')).map(e => e.textContent)"
    )


@pytest.mark.parametrize(
    "name", [name for name in PAGES if is_reference(Path(name)) or name == "overview.html"]
)
def test_examples_run_as_shown(visit, name, tmp_path):
    code = shown_code(visit(name)[0])
    assert code
    (tmp_path / "example.py").write_text("\n".join(code), "utf-8")
    subprocess.run([sys.executable, "example.py"], cwd=tmp_path, check=True)


CHAPTERS = [name for name in PAGES if is_chapter(Path(name))]


def test_the_chapters_follow_the_tutorial(visit):
    links = visit("tutorial.html")[0].eval_on_selector_all(
        "#quarto-sidebar a.sidebar-link[href]:visible", "all => all.map(e => e.pathname.slice(1))"
    )
    assert links[:10] == ["", "tutorial.html", *CHAPTERS]


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_has_open_code_a_printed_check_and_a_picture(visit, name):
    page, _ = visit(name)
    code = "\n".join(shown_code(page))
    assert "def " in code and "assert " in code and pictures(name)
    assert page.locator(".cell-output-stdout").count()
    assert not page.eval_on_selector_all("div.sourceCode, div.sourceCode pre", TOO_WIDE)
    assert set(page.locator("main summary").all_inner_texts()) == {"Imports", "Code of this figure"}


def test_the_animations_have_many_frames(visit):
    sources = visit("paper/06_path.html")[0].eval_on_selector_all(
        "img[src^='data:image/gif']", "all => all.map(e => e.src.split(',')[1])"
    )
    frames = [Image.open(io.BytesIO(base64.b64decode(source))).n_frames for source in sources]
    assert len(frames) == 2 and min(frames) > 10


@pytest.mark.parametrize("name", [n for n in PAGES if n.startswith(("guides", "tutorial", "over"))])
def test_a_guide_shows_no_assertion(visit, name):
    assert "assert " not in visit(name)[0].text_content("main")


def test_the_overview_uses_public_names_alone():
    cells = json.loads((ROOT / "nbs" / "overview.ipynb").read_text("utf-8"))["cells"]
    code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    imports = [node for node in ast.parse(code).body if isinstance(node, ast.ImportFrom)]
    names = {a.name for node in imports if node.module.startswith("fsc_nb") for a in node.names}
    assert names and names <= set(exported())


def test_the_reference_lists_the_public_names_and_no_others(visit):
    entries = []
    for name in (name for name in PAGES if is_reference(Path(name))):
        entries += visit(name)[0].locator("h3.symbol").all_inner_texts()
    ours = {name: value for name, value in public().items() if is_ours(value)}
    methods = {name for value in ours.values() if inspect.isclass(value) for name in dir(value)}
    assert set(ours) <= set(entries) <= set(ours) | methods


def test_an_entry_keeps_each_comment_with_its_argument():
    assert "| `**line` | for Matplotlib" in describe("plot_path")
    assert "Returns" not in describe("plot_path")
    assert '| `decimal` | `"."` or `","`' in describe("read_table")


def test_the_contents_name_a_class_once(visit):
    contents = visit("00_estimator.html")[0].locator("#TOC a").all_text_contents()
    assert sum("FusionSubspaceClustering" in line for line in contents) == 1 and "fit" in contents


def test_maths_and_search_work(visit):
    page, _ = visit("paper/00_problem.html")
    assert page.locator(".katex").count() > 10
    page.keyboard.press("/")
    page.keyboard.type("Sherman")
    page.locator("[class*=search] a[href*='02_clusters']").first.wait_for(timeout=10_000)
