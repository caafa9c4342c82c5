"""The book in Chromium, opened from disk with the network blocked."""

import os
import shutil

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

# Preloading would fetch the style sheet, which a page opened from disk may not do.
AXE = {"resultTypes": ["violations"], "preload": False}
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="module")
def browser():
    names = (os.environ.get("CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "Install Chromium, or set CHROMIUM to its path."
        )
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def site(book):
    return book.root / "build" / "html"


@pytest.fixture
def page(browser):
    context = browser.new_context(offline=True)
    page, errors = context.new_page(), []
    page.on("console", lambda message: errors.append(message.text) if message.type == "error" else None)
    page.on("pageerror", errors.append)
    page.on("requestfailed", lambda request: errors.append(request.url))
    yield page
    context.close()
    assert errors == []


def test_every_page_fits_a_phone_and_is_accessible(site, page):
    page.set_viewport_size({"width": 390, "height": 800})
    faults = []
    for path in sorted(site.rglob("*.html")):
        page.goto(path.as_uri())
        page.evaluate("document.fonts.ready")
        violations = Axe().run(page, options=AXE).response["violations"]
        faults += [
            (path, v["id"], v["nodes"][0]["html"])
            for v in violations
            if v["impact"] in ("serious", "critical")
        ]
        page.evaluate("document.querySelectorAll('details').forEach(details => details.open = true)")
        if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
            faults.append((path, "scrolls sideways"))
        if page.evaluate("[...document.images].some(image => !image.naturalWidth)"):
            faults.append((path, "a figure did not load"))
    assert faults == []


def test_search_leads_to_the_section(site, page):
    page.goto((site / "index.html").as_uri())
    page.get_by_role("searchbox").fill("Gazey sequential")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="The sequential estimate").click()
    expect(page.get_by_role("heading", name="The sequential estimate")).to_be_in_viewport()
    page.goto((site / "search.html").as_uri() + "?q=<img src=x>zzz")
    expect(page.get_by_role("status")).to_have_text("0 sections match “<img src=x>zzz”.")


def test_the_edition_switcher(site, page):
    page.goto((site / "bass" / "2010.html").as_uri())
    page.get_by_role("navigation", name="Editions").get_by_role("link", name="2005").click()
    expect(page.locator("div.answer")).to_contain_text("In 2005")


def test_code_and_solutions_unfold_and_equations_are_set(site, page):
    page.goto((site / "bass" / "2010.html").as_uri())
    code, solution = page.locator("details.code pre").first, page.locator("details.solution").first
    expect(code).to_be_hidden()
    page.get_by_role("button", name="Show all code").click()
    expect(code).to_be_visible()
    expect(solution.locator("p")).to_be_hidden()
    solution.get_by_text("Solution", exact=True).click()
    expect(solution.locator("p")).to_contain_text("Too high")
    top, bottom = (part.bounding_box() for part in page.locator("mfrac").first.locator("> *").all())
    assert top["y"] + top["height"] <= bottom["y"]


def test_equations_that_share_a_line_stack_on_a_phone(site, page):
    page.goto((site / "bass" / "2010.html").as_uri())
    box = page.locator("div.math").first
    one_line = box.bounding_box()["height"]
    page.set_viewport_size({"width": 390, "height": 800})
    assert box.bounding_box()["height"] > one_line
    assert box.evaluate("box => box.scrollWidth <= box.clientWidth")
