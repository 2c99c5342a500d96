"""The report as its reader meets it, in headless Chromium."""

import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from reference import PARAMETERS, RULES
from reports.html import write_report
from reports.records import Status
from tests.reports import samples
from tests.support import STUCK_SECONDS, require_tool

OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
FINDING = "#driver=llvmpipe&finding=skip-rows-ignored"
ROW_NAMES = ".matrix tbody th"
# Playwright waits out the limit for each expectation that fails, so it is less than that of other tests.
_MILLISECONDS = 1000 * STUCK_SECONDS / 5


@pytest.fixture(scope="module")
def browser():
    chromium = require_tool("chromium")
    expect.set_options(timeout=_MILLISECONDS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=OFFLINE, timeout=1000 * STUCK_SECONDS)


@pytest.fixture(scope="module")
def three_drivers(tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    known = samples.finding(
        "crash", status=Status.CRASH, evidence=None, known_issue="glBitmap crashes", unexpected=0
    )
    samples.save(folder / "1", samples.broken_result(findings=[known, samples.finding()]))
    for name, software, fraction in (("radeon", False, 1), ("zink", True, 2)):
        driver, plan = samples.driver(name, software=software), samples.plan(fraction=fraction)
        samples.save(folder / name, samples.result(driver=driver, plan=plan, matrix=samples.passing_matrix()))
    return folder


@pytest.fixture
def visit(browser):
    """Opens the report on a folder. A script error or a request for anything else fails the test."""
    problems, pages = [], []

    def open_report(folder, fragment="", **options):
        write_report([folder], folder / "report.html")
        address = (folder / "report.html").as_uri()
        page = browser.new_page(**options)
        page.set_default_timeout(_MILLISECONDS)
        pages.append(page)
        page.on("pageerror", problems.append)
        page.on("console", lambda message: problems.append(message.text))
        page.on("request", lambda request: request.url.startswith(address) or problems.append(request.url))
        page.goto(address + fragment)
        return page

    yield open_report
    for page in pages:
        page.close()
    assert problems == []


def test_the_first_screen_gives_each_verdict(visit, three_drivers):
    page = visit(three_drivers)
    expect(page.locator(".headline")).to_contain_text(["Does not conform", "Conforms", "Inconclusive"])
    broken, hardware, sharded = page.locator(".verdict").all()
    expect(page.locator(".statement").first).to_contain_text("UNPACK_SKIP_ROWS is broken in ordinary use")
    expect(page.locator(".worst li")).to_contain_text(["ignores UNPACK_SKIP_ROWS", "glBitmap crashes"])
    expect(broken).to_contain_text("Software renderer")
    expect(hardware).not_to_contain_text("Software")
    expect(sharded).to_contain_text("Shard 2 of 2 is missing")
    expect(sharded).to_be_in_viewport(ratio=1)
    card = page.locator("#drivers article").first
    card.get_by_text("gl-core: 2 extensions").click()
    card.get_by_text("2 reasons").click()
    for fact in ("EGL surfaceless", "4.5 Mesa 22.3.6", "GL_MESA_pack_invert", RULES["padding"].text):
        expect(card).to_contain_text(fact)


def test_each_state_has_its_own_word(visit, three_drivers):
    page = visit(three_drivers, "#differences=1")
    names = ["UNPACK_SKIP_ROWS", "PACK_LSB_FIRST", "PACK_INVERT_MESA"]
    expect(page.locator(ROW_NAMES)).to_have_text(names)
    words = [re.compile("✕Broken in ordinary use"), "○Not run", "\N{EN DASH}Unsupported"]
    expect(page.locator(".matrix td:nth-child(2)")).to_have_text(words)
    expect(page.locator(".matrix td:nth-child(3)")).to_have_text(["✓Works"] * 3)
    page.get_by_label("Problems only").check()
    expect(page.locator(ROW_NAMES)).to_have_text(names[:1])
    page.locator("#columns").get_by_label("llvmpipe").uncheck()
    page.get_by_text("Show everything").click()
    expect(page.locator(ROW_NAMES)).to_have_text(list(PARAMETERS))


@pytest.fixture(scope="module")
def shared_bugs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shared")
    index = "gl-compat.TexImage2D.2d.rgba8.color_index-ubyte.1x2.client"
    swap = f"{samples.UPLOAD}.skiprows1.swap"
    bugs = {
        "UNPACK_ALIGNMENT": samples.bug(index, padding="set", title="Index rows " + "are very wrong " * 12),
        "UNPACK_SKIP_ROWS": samples.bug(swap, skip_rows="set", swap_bytes="set", title="Swapped skips"),
    }
    for renderer in ("AMD Radeon RX 6800 (navi21)", "Apple M2"):
        result = samples.result_with(bugs)
        result.driver.name, result.driver.renderer = "default", renderer
        samples.save(folder / renderer, result)
    return folder


def test_what_drivers_share_appears_once_under_the_names_of_their_gpus(visit, shared_bugs):
    page = visit(shared_bugs)
    expect(page.locator(".advice h2")).to_have_text(["AMD Radeon RX 6800", "Apple M2"])
    expect(page.locator(".statement")).to_have_text(["✓Ordinary uploads and read-backs are safe."])
    expect(page.locator("#findings .extent")).to_have_text(["on AMD Radeon RX 6800, Apple M2"] * 2)
    assert "default" not in page.locator("body").inner_text()
    overflowing = "all => all.filter((one) => one.scrollWidth > one.clientWidth + 1).length"
    assert page.locator("#verdicts *, #findings *").evaluate_all(overflowing) == 0


def test_the_table_narrows_to_an_api_and_hides_legacy_features(visit, shared_bugs):
    page = visit(shared_bugs, "#problems=1")
    cells = page.locator(".matrix td:nth-child(2)")
    expect(cells).to_have_text(
        ["✓Works except with COLOR_INDEX/UNSIGNED_BYTE", "!Works except with SWAP_BYTES"]
    )
    page.get_by_label("Hide legacy features").check()
    expect(page.locator(ROW_NAMES)).to_have_text(["UNPACK_SKIP_ROWS"])
    cells.click()
    expect(page.get_by_role("dialog")).to_contain_text("Workaround: Advance the pointer instead")
    page.keyboard.press("Escape")
    page.get_by_label("API", exact=True).select_option("gles3")
    page.get_by_label("Problems only").uncheck()
    page.reload()
    expect(cells).to_have_text(["✓Works"] * (len(PARAMETERS) - 2))
    expect(page.locator("#findings li")).to_have_count(0)


def test_an_older_result_says_that_it_cannot_be_narrowed(visit, tmp_path):
    page = visit(shutil.copytree(samples.RELEASED, tmp_path / "run"), "#api=gles3")
    expect(page.locator(".matrix thead")).to_contain_text("all APIs")
    expect(page.locator(".matrix tr", has_text="UNPACK_SKIP_ROWS")).to_contain_text("except with SWAP_BYTES")


def test_the_view_survives_a_reload(visit, three_drivers):
    page = visit(three_drivers)
    page.get_by_role("radio", name="Formats").check()
    page.locator("#columns").get_by_label("radeon").uncheck()
    page.get_by_role("searchbox").fill("GL_unsigned rgb/")
    headers = ["Formats", "llvmpipe Mesa 22.3.6", "zink Mesa 22.3.6", "RGB/UNSIGNED_BYTE"]
    for _ in range(2):
        expect(page.locator(".matrix th")).to_have_text(headers)
        expect(page.locator("#findings li a")).to_have_text([samples.finding().title])
        expect(page.get_by_role("searchbox")).to_have_value("GL_unsigned rgb/")
        page.reload()


def test_a_stale_link_shows_the_plain_page(visit, three_drivers):
    page = visit(three_drivers, "#rows=constructor&driver=llvmpipe&finding=gone&hide=%ZZ")
    expect(page.locator(ROW_NAMES)).to_have_count(len(PARAMETERS))
    expect(page.get_by_role("dialog")).to_be_hidden()


def test_a_finding_shows_memory_and_how_to_reproduce_it(visit, three_drivers):
    finding = samples.finding()
    page = visit(three_drivers, FINDING, permissions=["clipboard-read", "clipboard-write"])
    dialog = page.get_by_role("dialog")
    for fact in (
        finding.diagnosis,
        RULES[finding.rule].text,
        finding.rerun,
        "int main(void)",
        "glPixelStorei(GL_UNPACK_SKIP_ROWS, 1)",
    ):
        expect(dialog).to_contain_text(fact)
    expect(page.locator(".actual .wrong")).to_have_count(len(finding.evidence.wrong))
    assert page.locator(".expected").bounding_box()["y"] == page.locator(".actual").bounding_box()["y"]
    page.locator(".actual .pixel").nth(4).hover()
    expect(page.locator(".readout")).to_contain_text("Byte 16: pixel (1, 0), component G. Wrong: expected 0x")
    page.get_by_label("Show every byte").check()
    for side in ("expected", "actual"):
        assert "".join(page.locator(f".{side} .byte").all_inner_texts()) == getattr(finding.evidence, side)
    with page.expect_download() as download:
        page.get_by_text("Download the C file").click()
    assert download.value.path().read_text() == finding.c_source
    page.get_by_text("Copy the bug report").click()
    expect(dialog).to_contain_text("Copied")
    assert page.evaluate("navigator.clipboard.readText()").startswith(f"# {finding.title}")


def test_the_keyboard_leads_from_the_matrix_to_a_byte_and_back(visit, three_drivers):
    page = visit(three_drivers)
    focused = page.locator(":focus")

    def press(*keys):
        for key in keys:
            page.keyboard.press(key)

    expect(page.locator(ROW_NAMES).first).to_be_visible()
    press("/", *["Tab"] * 7, *["ArrowDown"] * 4, "ArrowRight", "ArrowLeft")
    expect(focused).to_contain_text("Broken")
    press("Enter")
    expect(page.get_by_role("dialog")).to_contain_text("1 failed, 9 passed")
    press("Tab", "Enter")
    expect(page.locator(".readout")).to_contain_text("Byte 0: skipped")
    page.locator(".expected [tabindex='0']").focus()
    press("ArrowDown", "End")
    expect(page.locator(".readout")).to_contain_text("Byte 23: padding")
    press("Escape")
    expect(page).not_to_have_url(re.compile("finding"))
    expect(focused).to_contain_text("Broken")


def test_the_back_button_closes_a_finding(visit, three_drivers):
    page = visit(three_drivers)
    page.locator("#verdicts").get_by_text("glBitmap crashes").click()
    expect(page.get_by_role("dialog").get_by_text(samples.finding().detail)).to_be_visible()
    page.go_back()
    expect(page.get_by_role("dialog")).to_be_hidden()


def test_two_runs_of_one_driver_show_regressions_and_fixes(visit, tmp_path):
    failure = (Status.FAIL, "skip-rows-ignored")
    old = {
        "a.b.fixed": (Status.EXPECTED_FAIL, "old-bug"),
        "a.b.worse": Status.PASS,
        "a.b.worse2": Status.PASS,
    }
    new = {"a.b.fixed": Status.PASS, "a.b.worse": failure, "a.b.worse2": failure}
    samples.save(tmp_path / "old", samples.result(started="2025-01-01T00:00:00Z"), old)
    samples.save(tmp_path / "new", samples.broken_result(), new)
    page = visit(tmp_path)
    expect(page.locator(".regressions")).to_contain_text(re.compile("2 regressions.*SKIP_ROWS.*a.b.worse"))
    expect(page.locator(".fixes")).to_contain_text(re.compile("1 fix.*old-bug.*a.b.fixed"))


@pytest.mark.parametrize(("scheme", "is_dark"), [("light", False), ("dark", True)])
def test_a_narrow_screen_needs_no_sideways_scrolling(visit, three_drivers, scheme, is_dark):
    page = visit(three_drivers, FINDING, viewport={"width": 360, "height": 700}, color_scheme=scheme)
    expect(page.locator(".readout")).to_be_attached()
    for selector in ("html", "dialog .body"):
        assert page.locator(selector).evaluate("element => element.scrollWidth") <= 360
    background = page.evaluate("getComputedStyle(document.body).backgroundColor")
    assert (int(re.findall(r"\d+", background)[0]) < 128) == is_dark


@pytest.mark.parametrize("scripts", [True, False])
def test_hostile_strings_stay_text(visit, tmp_path, scripts):
    samples.save(tmp_path / "run", samples.hostile_result())
    page = visit(tmp_path, java_script_enabled=scripts)
    markup = '</script></noscript><img src=x onerror="window.hacked=1">'
    expect(page.get_by_role("heading", name=markup).first).to_be_visible()
    if scripts:
        page.locator(".cell.fails").click()
        page.get_by_role("dialog").get_by_role("link").click()
        expect(page.locator(".readout")).to_contain_text(markup)
        assert page.evaluate("window.hacked") is None
    expect(page.locator("img")).to_have_count(0)
    expect(page.locator("script")).to_have_count(3)
