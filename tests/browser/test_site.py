"""Every page that `make book` built, opened from disk in Chromium. ROBUSTLIB_SITE names another build."""

import io
import os
import re
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import numpy as np
import pytest
from PIL import Image

ROOT = Path(__file__).parents[2]
SITE = Path(os.environ.get("ROBUSTLIB_SITE") or ROOT / "_build/html").resolve()
PAGES = sorted(SITE.glob("book/**/*.html"))
MAX_BYTES = 5_000_000
PHONE = {"width": 375, "height": 700}
PICTURES = "() => [...document.querySelectorAll('.rl-explorer img')].map(image => image.src)"
SET_VALUE = "(each, to) => { each.value = to; each.dispatchEvent(new Event('input', {bubbles: true})) }"
# What MathJax could not set: an error, a macro left in red, or a formula not processed at all.
BAD_MATHS = """() => [
    ...document.querySelectorAll('mjx-merror, mjx-mtext[style*="color: red"]'),
    ...[...document.querySelectorAll('article .math')].filter(each => !each.querySelector('mjx-container')),
].map(each => each.closest('.math')?.textContent ?? each.textContent)"""
PROSE = """() => {
    const article = document.querySelector('article').cloneNode(true);
    article.querySelectorAll('pre, code, script, .math, .cell').forEach(each => each.remove());
    return article.textContent;
}"""
OFF_SCREEN = """() => [...document.querySelectorAll('.rl-claim span, .rl-stacked td')]
    .filter(each => each.getBoundingClientRect().right > innerWidth).map(each => each.textContent)"""
# An equation may be wider than a phone only to the right, where scrolling reaches it.
OUT_OF_REACH = """() => [...document.querySelectorAll('div.math')]
    .filter(each => each.lastElementChild.getBoundingClientRect().x < each.getBoundingClientRect().x - 1)
    .map(each => each.textContent)"""

pytestmark = pytest.mark.skipif(not PAGES, reason="needs the built site: run `make book` first")


def visit(page, path):
    """Open a page. Returns lists, which go on growing, of its errors and of the files that it loads."""
    errors, files = [], [path]

    def note(request):
        if request.url.startswith("file:"):
            files.append(Path(url2pathname(urlparse(request.url).path)))
        elif not request.url.startswith("data:"):
            errors.append(f"asked the network for {request.url}")

    page.context.set_offline(True)
    page.on("request", note)
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.goto(path.as_uri())
    page.evaluate("async () => { await window.MathJax?.startup?.promise; await document.fonts.ready }")
    return errors, files


def changes_picture(page, control, number):
    """Step a control through its values from the keyboard. Does explorer `number`, and it alone, change?"""
    before, changed = page.evaluate(PICTURES), set()
    control.focus()
    steps = control.evaluate("control => control.options ? control.options.length - 1 : +control.max")
    forward = "ArrowDown" if control.evaluate("control => !!control.options") else "ArrowRight"
    for key in ["Home"] + [forward] * steps:
        page.keyboard.press(key)
        changed |= {at for at, source in enumerate(page.evaluate(PICTURES)) if source != before[at]}
    assert changed <= {number}, "a control drove another explorer"
    return bool(changed)


def check_explorer(page, explorer, number):
    for control in explorer.locator("form input, form select").all():
        label = control.evaluate("control => control.labels[0].firstChild.textContent")
        opening = control.input_value()
        changed = changes_picture(page, control, number)
        explorer.locator("img").evaluate("image => image.decode()")
        control.evaluate(SET_VALUE, opening)
        assert changed, f"the control {label!r} does not change the picture"


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.stem)
def test_page(page, path):
    errors, files = visit(page, path)
    assert page.evaluate(BAD_MATHS) == []
    assert not re.findall(r".{0,30}(?:\$\$|:::|\\(?:mathbf|frac|hat)\b).{0,30}", page.evaluate(PROSE))
    assert page.locator("article img:not([alt]), article img[alt='']").count() == 0

    explorers = page.locator(".rl-explorer").all()
    is_stored = "Stored outputs" in page.locator("article .admonition-title").all_text_contents()
    assert explorers or is_stored or not re.match(r"(?!00)\d\d_", path.name), "a chapter needs an explorer"
    for number, explorer in enumerate(explorers):
        check_explorer(page, explorer, number)
    page.wait_for_function("[...document.querySelectorAll('audio')].every(each => each.duration > 0)")

    # The weight counts every state of every explorer, whether or not it was visited.
    media = {SITE / name for name in re.findall(r"_media/\w+\.\w+", path.read_text(encoding="utf-8"))}
    assert sum(file.stat().st_size for file in {*files, *media}) <= MAX_BYTES

    page.set_viewport_size(PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], "it scrolls sideways"
    assert page.evaluate(OFF_SCREEN) == []
    assert page.evaluate(OUT_OF_REACH) == []
    assert errors == []


def test_a_solution_unfolds_from_the_keyboard(page):
    visit(page, next(path for path in PAGES if "tag_solution" in path.read_text(encoding="utf-8")))
    solution = page.locator(".solution:has(.tag_solution)").first
    shown = "each => each.checkVisibility({opacityProperty: true, visibilityProperty: true})"
    code = solution.locator(".tag_solution").first
    assert not code.evaluate(shown)
    solution.locator("button.toggle-button").press("Enter")
    page.wait_for_function(shown, arg=code.element_handle())


def test_the_contents_open_on_a_phone(page):
    page.set_viewport_size(PHONE)
    visit(page, PAGES[0])
    page.locator("button.primary-toggle:visible").click()
    page.locator(".bd-docs-nav a:visible", has_text=re.compile("notation", re.IGNORECASE)).click()
    page.wait_for_url("**/notation.html")


@pytest.mark.parametrize("holder", ["figure", ".rl-explorer"])
def test_a_tap_enlarges_a_picture_on_a_phone(page, holder):
    visit(page, SITE / "book/13_microphones.html")
    first = page.locator(f"article {holder}").first
    picture, frame = first.locator("img"), first.locator(".rl-frame")
    assert not first.get_by_text("Enlarge").is_visible()
    page.set_viewport_size(PHONE)
    small = picture.bounding_box()["width"]
    picture.click(position={"x": small - 10, "y": 10})
    assert picture.bounding_box()["width"] == int(picture.get_attribute("width")) > 1.5 * small
    assert frame.evaluate("frame => frame.scrollWidth - frame.scrollLeft - frame.clientWidth") < 2
    for control in first.locator("form input").all():
        assert changes_picture(page, control, 0)
    assert picture.bounding_box()["width"] > 1.5 * small
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    first.get_by_role("button", name="Shrink").press("Enter")
    assert picture.bounding_box()["width"] == small


def test_long_names_break_so_that_a_table_fits_a_phone(page):
    page.set_viewport_size(PHONE)
    visit(page, SITE / "book/reference/files.html")
    table = page.locator("table.table").first
    assert table.bounding_box()["width"] < PHONE["width"]
    assert "rl.Utterance.from_file(path)" in table.text_content()


def test_each_page_offers_its_notebook_as_committed():
    for notebook in ROOT.glob("book/*.ipynb"):
        html = (SITE / f"book/{notebook.stem}.html").read_text(encoding="utf-8")
        offered = SITE / re.search(r"_downloads/[^\"]+", html)[0]
        assert offered.read_bytes() == notebook.read_bytes()


def test_the_scorecard_is_filtered_by_paper_and_verdict(page):
    visit(page, SITE / "book/scorecard.html")
    rows = page.locator(".rl-scorecard tbody tr:visible")
    wanted = page.locator("[data-paper='Liu'] [data-verdict='reproduced']").all_text_contents()
    assert 0 < len(wanted) < rows.count()
    page.get_by_label("Paper").select_option("Liu")
    page.get_by_label("Verdict").select_option("reproduced")
    assert rows.all_text_contents() == wanted


def test_the_dark_theme_darkens_a_figure_but_not_a_spectrogram(page):
    def lightness(theme):
        page.evaluate("theme => document.documentElement.dataset.theme = theme", theme)
        shot = page.locator(".rl-picture:has(> div)").first.screenshot()
        return np.asarray(Image.open(io.BytesIO(shot)).convert("L"), float)

    visit(page, next(path for path in PAGES if "clip-path:polygon" in path.read_text(encoding="utf-8")))
    light, dark = lightness("light"), lightness("dark")
    assert light[3, 3] > 240 and dark[3, 3] < 40
    assert (np.abs(light - dark) < 10).mean() > 0.1


def test_the_api_links_to_the_source(page):
    visit(page, SITE / "book/reference/api/frontend.html")
    page.locator("dt[id$='.FrontEnd'] .viewcode-link").click()
    assert "class FrontEnd" in page.locator("#FrontEnd").inner_text()


def test_search_results_quote_no_latex(page):
    """Results quote their pages only over HTTP, so the site is served on loopback."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=SITE)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            page.goto(f"http://127.0.0.1:{server.server_port}/search.html?q=covariance")
            page.get_by_text("Search finished").wait_for()
            page.wait_for_load_state("networkidle")
            quotes = page.locator("p.context").all_text_contents()
            page.set_viewport_size(PHONE)
            assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
        finally:
            server.shutdown()
    assert len(quotes) > 3 and not [quote for quote in quotes if re.search(r"\\[a-z(\[]", quote)]
