"""The book in headless Chromium."""

import shutil

import pytest

from qsap_core.batch import book
from qsap_core.cli import main
from qsap_core.formats.shipped import NOTEBOOKS

playwright = pytest.importorskip("playwright.sync_api", reason="playwright comes with the dev extra")
CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="no Chromium on PATH")
expect = playwright.expect
ODD = ["=1+1", "<b>", "<img src=x onerror=alert(1)>", "</script>"]


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """A real run of the notebooks with demonstrations, and of a user's problem with awkward names."""
    folder = tmp_path_factory.mktemp("book")
    (folder / "flow.csv").write_text("".join(f"{a},{b},1\n" for a in ODD for b in ODD if a < b))
    own = ["-p", "path", str(folder / "flow.csv"), "-p", "distance", "ring:3", "-p", "searches", "1"]
    assert main(["reproduce", "--out", str(folder), "--only", "3", "4", "5", "own", *own]) == 0
    return folder


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM, args=["--disable-quic"])


@pytest.fixture
def page(browser):
    """A page that must log nothing, and ask for nothing but files."""
    page, trouble = browser.new_context(offline=True).new_page(), []
    page.on("console", lambda message: trouble.append(message.text))
    for event in ("pageerror", "dialog", "requestfailed"):
        page.on(event, trouble.append)
    page.on("request", lambda request: request.url.startswith(("file:", "data:")) or trouble.append(request.url))
    yield page
    page.context.close()
    assert not trouble


def demonstration(page, out, chapter):
    page.goto((out / "index.html").as_uri())
    page.get_by_role("link", name=chapter, exact=True).click()
    figure = page.locator("figure.live.ready")
    expect(figure).to_be_visible(timeout=30_000)
    return figure


def test_the_reduction_steps_forward_and_back_with_nodes_in_place(page, out):
    figure = demonstration(page, out, "3. The label DP")
    node, slider = figure.get_by_text("b", exact=True).first, figure.get_by_role("slider")
    place = node.get_attribute("transform")
    slider.press("ArrowRight")
    expect(figure).to_contain_text("Tail: f goes")
    expect(figure.get_by_text("14", exact=True)).to_be_visible()
    slider.fill("8")
    expect(figure).to_contain_text("the optimum is 19")
    slider.press("End")
    expect(figure).to_contain_text("Unwind Tail: with e on Z, the best for f is Z")
    assert node.get_attribute("transform") == place
    slider.press("Home")
    expect(figure).to_contain_text("Start:")
    expect(figure.get_by_text("14", exact=True)).to_have_count(0)


def test_the_bound_of_figure_5_moves_with_the_arc_and_the_shrinking(page, out):
    figure = demonstration(page, out, "4. Bounds and Fig. 5")
    for arc, shrinking, shown in [
        ("(3, 4)", "off", "Without (3, 4) the bound is 2"),
        ("(1, 5)", "off", "Without (1, 5) the bound is 1"),
        ("(1, 5)", "paper", "the bound is 0"),
        ("(1, 5)", "cure", "the bound is 2"),
    ]:
        figure.locator("select").select_option(label=arc)
        figure.locator(f"input[value={shrinking}]").check()
        expect(figure).to_contain_text(shown)


def test_two_searches_replay_side_by_side_with_reasons_on_hover(page, out):
    figure = demonstration(page, out, "5. Branch and bound traces")
    nodes = figure.locator("path[aria-label*='decision']")
    for upto in (0, 4):
        figure.get_by_role("slider").fill(str(upto))
        expect(nodes).to_have_count(2 * (upto + 1))
    nodes.first.hover()
    for shown in ("root", "bound", "its bound leaves room for better"):
        expect(page.locator("#vg-tooltip-element")).to_contain_text(shown)


def test_without_scripts_a_demonstration_is_a_picture(browser, out):
    page = browser.new_context(java_script_enabled=False, offline=True).new_page()
    for name in ("03_label_dp", "04_bounds", "05_search_traces"):
        page.goto((out / "book" / f"{name}.html").as_uri())
        expect(page.locator("figure.live img")).to_be_visible()


def test_a_users_names_stay_text(page, out):
    page.goto((out / "book" / "08_your_own_problem.html").as_uri())
    assert set(ODD) <= set(page.locator("td").all_inner_texts())
    assert "&lt;b&gt;" in (out / "charts" / "the-best-mapping-found.svg").read_text()
    assert "\n'=1+1," in (out / "assignment.csv").read_text()


def test_every_page_has_typeset_formulas_alt_text_and_good_links(page, tmp_path):
    shutil.copytree(NOTEBOOKS, tmp_path / "notebooks")
    files = book.build(tmp_path, {path.stem: {"files": []} for path in sorted(NOTEBOOKS.glob("*.ipynb"))})
    (tmp_path / "book").mkdir()
    for name, content in (files | {"record.json": b"{}"}).items():
        (tmp_path / name).write_bytes(content)
    formulas, here = 0, {path.as_uri() for path in tmp_path.rglob("*")}
    for path in tmp_path.rglob("*.html"):
        page.goto(path.as_uri())
        assert page.evaluate("[...document.images].every(image => image.alt && image.naturalWidth)")
        assert {link for link in page.evaluate("[...document.links].map(a => a.href)") if "https:" not in link} <= here
        assert not any("$" in text for text in page.locator("main > p").all_inner_texts())
        formulas += page.locator("math").count()
    assert formulas > 50
