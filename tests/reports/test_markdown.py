from markdown_it import MarkdownIt

from reference import RULES
from reports.records import Status
from reports.writers.markdown import finding_markdown
from tests.reports import samples


def tokens(finding, driver):
    blocks = (
        MarkdownIt("commonmark").enable(["table", "strikethrough"]).parse(finding_markdown(finding, driver))
    )
    return [token for block in blocks for token in block.children or [block]]


def test_the_report_holds_what_a_tracker_needs():
    finding, driver = samples.finding(), samples.driver()
    text = finding_markdown(finding, driver)
    assert text.startswith(f"# {finding.title}\n")
    rule = RULES[finding.rule]
    for fact in (finding.case, finding.diagnosis, finding.workaround, rule.text, rule.section, "Mesa 22.3.6"):
        assert fact in text
    assert f"`{driver.renderer}` (software)" in text
    blocks = [token.content for token in tokens(finding, driver) if token.type == "fence"]
    assert {finding.c_source, finding.rerun + "\n"} <= set(blocks)


def test_it_opens_with_the_calls_and_the_bytes_and_ends_with_the_program():
    finding = samples.finding(after=[samples.READ])
    calls, detail, *_, program, _ = (
        one.content for one in tokens(finding, samples.driver()) if one.type == "fence"
    )
    assert (
        calls.index("glReadPixels(")
        < calls.index("(GL_UNPACK_SKIP_ROWS, 1)")
        < calls.rindex("glTexSubImage2D(")
    )
    assert (detail.strip(), program) == (finding.detail, finding.c_source)


def test_the_build_line_is_that_of_the_platform_of_the_run():
    assert "-lopengl32" in finding_markdown(samples.finding(), samples.driver(route="glfw"), "win32")


def test_a_flood_of_output_is_one_line():
    finding = samples.finding(status=Status.TIMEOUT, driver_output="start\n" + "again\n" * 80)
    text = finding_markdown(finding, samples.driver())
    assert "start\nagain  [80 times]\n" in text
    assert "**Severity:** hang\n" in text


def test_a_known_issue_gives_the_title_and_nothing_stands_in_for_a_diagnosis():
    text = finding_markdown(samples.finding(diagnosis="", known_issue="The cause"), samples.driver())
    assert text.startswith("# The cause\n")
    assert "Diagnosis" not in text


def test_hostile_strings_stay_text():
    run = samples.hostile_result()
    parsed = tokens(run.findings[0], run.driver)
    kinds = [token.type.removesuffix("_open").removesuffix("_close") for token in parsed]
    ours = {"heading", "paragraph", "bullet_list", "list_item", "strong", "text", "code_inline", "fence"}
    assert set(kinds) == ours
    assert (kinds.count("heading"), kinds.count("fence")) == (2 * 3, 5)
    assert not any("@" in token.content for token in parsed if token.type == "text")
    assert "<img src=x" in parsed[1].content
    assert finding_markdown(run.findings[0], run.driver).replace("\n", "").isprintable()
