"""The answer boxes, as a student uses them on a phone or by keyboard."""

import json
import threading
from http.server import SimpleHTTPRequestHandler
from pathlib import Path

import pytest
from playwright.sync_api import expect

from mbio._exercises.feedback import all_parts
from tools.chromium import open_page
from tools.pages import pages

expect.set_options(timeout=120_000)
CHAPTERS = [page.parent.name for page in pages() if page.stem == "exercises"]
FORMAT_1 = Path(__file__).with_name("answers-format-1.json")


class Box:
    def __init__(self, tab, exercise):
        self.form = tab.locator(f"form[data-exercise='{exercise}']")
        self.status = self.form.get_by_role("status")

    def field(self, part):
        return self.form.get_by_label(part, exact=True)

    def verdict(self, part):
        return self.form.locator(f"[data-part='{part}'] .answer-verdict")

    def check(self, part, text):
        self.field(part).fill(text)
        self.form.get_by_role("button", name="Check").click()


@pytest.fixture
def frogs(phone, site):
    open_page(phone, f"{site.address}book/populations/exercises.html")
    return Box(phone, "P3")


def toolbar(tab):
    return tab.get_by_role("group", name="All your answers")


def load(tab, content):
    with tab.expect_file_chooser() as chooser:
        toolbar(tab).get_by_role("button", name="Load").press("Enter")
    chooser.value.set_files({"name": "mine.json", "mimeType": "", "buffer": content})
    return toolbar(tab).get_by_role("status")


def save(tab):
    with tab.expect_download() as download:
        toolbar(tab).get_by_role("button", name="Save").press("Enter")
    return download.value.path().read_bytes()


def file_of(*answers):
    return json.dumps({"kind": "mbio answers", "format": 1, "answers": answers}).encode()


def test_every_part_has_a_field_and_no_page_is_wider_than_a_phone(phone, site):
    found = {}
    for chapter in CHAPTERS:
        open_page(phone, f"{site.address}book/{chapter}/exercises.html")
        for form in phone.locator("form.answer-box").all():
            expect(form.get_by_role("button")).to_be_enabled()
            found[form.get_attribute("data-exercise")] = set(
                form.locator("label").all_inner_texts()
            )
        assert "mbio.check" not in phone.locator("article").text_content()
        assert phone.evaluate("document.documentElement.scrollWidth") <= 400
    assert found == {exercise: set(parts) for exercise, parts in all_parts().items()}
    assert not [path for path in site.asked if "worker" in path or "runtime" in path]


def test_the_data_of_a_task_and_the_example_of_a_verdict_stay_on_the_page(phone, site):
    open_page(phone, f"{site.address}book/start/answers.html")
    expect(phone.locator(".mbio-feedback")).to_contain_text("not yet right")
    open_page(phone, f"{site.address}book/viruses/exercises.html")
    expect(phone.get_by_text("days = [92, 105, 123")).to_be_visible()


def test_an_exercise_is_worked_by_keyboard_and_survives_a_reload(phone, site, frogs):
    may_go_on = threading.Event()
    site.faults[".wasm"] = lambda host: may_go_on.wait(60) and SimpleHTTPRequestHandler.do_GET(host)
    frogs.field("equation").focus()
    assert not [path for path in site.asked if "worker" in path]
    phone.keyboard.type("cp(1 - p) - mp - Dp\n")
    phone.wait_for_function("[...document.querySelectorAll('progress')].some(bar => bar.value > 0)")
    expect(frogs.form.get_by_role("progressbar")).to_be_visible()
    expect(frogs.status).to_contain_text("Loading")
    may_go_on.set()
    expect(frogs.verdict("equation")).to_contain_text("✗ not yet right – settlers")
    expect(frogs.form.get_by_role("progressbar")).to_be_hidden()
    expect(frogs.field("equation")).to_be_focused()

    phone.keyboard.press("ControlOrMeta+A")
    phone.keyboard.type("cp(1 - D - p) - mp")
    expect(frogs.verdict("equation")).to_be_empty()
    for keys in ("“1 − D − m/c”", "(c - m)/c", " "):
        phone.keyboard.press("Tab")
        phone.keyboard.type(keys)
    for _ in ("before", "after a reload"):
        expect(frogs.status).to_have_text("All correct.")
        expect(frogs.verdict("critical D").locator("mjx-container mjx-mfrac")).to_be_visible()
        expect(frogs.field("critical D")).to_have_value("(c - m)/c")
        asked, site.asked = site.asked, []
        phone.reload()
    assert not [path for path in asked if "worker" in path]


def test_a_first_verdict_costs_less_than_25_megabytes(site, frogs):
    site.asked.clear()
    frogs.check("critical D", "1 - m/c")
    expect(frogs.status).to_have_text("1 of 3 right so far.")
    files = [site.folder / path.partition("course/")[2] for path in site.asked]
    assert 20e6 < sum(file.stat().st_size for file in files) < 25e6


def test_long_answers_and_pointers_fit_a_phone_and_stay_text(phone, frogs):
    frogs.check("equation", " + ".join(f"{n}p^{n}" for n in range(2, 40)))
    frogs.check("equilibrium", "<img src=x onerror=alert(1)>")
    frogs.check("critical D", "(1 - m/c + " + "0 + " * 30)
    expect(frogs.verdict("critical D").locator("pre")).to_contain_text("^")
    expect(frogs.verdict("equation").locator("mjx-container")).to_be_visible()
    expect(frogs.verdict("equilibrium")).to_contain_text("not read")
    assert frogs.form.locator("img").count() == 0
    assert phone.evaluate("document.documentElement.scrollWidth") <= 400
    assert frogs.field("equation").evaluate("area => area.scrollHeight <= area.clientHeight + 1")


@pytest.mark.parametrize(
    ("end", "fault", "message"),
    [
        (".bin", lambda host: host.send_error(503), "503"),
        (".wasm", lambda host: (host.send_response(200), host.end_headers()), "damaged"),
        ("worker.js", lambda host: host.send_error(404), "did not arrive"),
    ],
)
def test_a_failed_download_is_named_and_tried_again(site, frogs, end, fault, message):
    site.faults[end] = fault
    frogs.check("critical D", "1 - m/c")
    expect(frogs.status).to_contain_text(message)
    site.faults.clear()
    frogs.field("critical D").press("Enter")
    expect(frogs.status).to_have_text("1 of 3 right so far.")


def test_a_check_that_never_ends_is_stopped(phone, site):
    def stuck(host):
        host.send_response(200)
        host.send_header("Content-Type", "text/javascript")
        host.end_headers()
        host.wfile.write(b"postMessage({ready: true}); onmessage = () => { for (;;); };")

    site.faults["worker.js"] = stuck
    phone.clock.install()
    open_page(phone, f"{site.address}book/populations/exercises.html")
    frogs = Box(phone, "P3")
    frogs.check("critical D", "1 - m/c")
    expect(frogs.status).to_have_text("Checking…")
    phone.clock.fast_forward(41_000)
    expect(frogs.verdict("critical D")).to_contain_text("gave up")
    site.faults.clear()
    frogs.field("critical D").press("Enter")
    expect(frogs.status).to_have_text("1 of 3 right so far.")


def test_answers_move_to_another_browser_in_a_file(phone, chromium, site, frogs):
    frogs.check("critical D", "m/c")
    expect(frogs.verdict("critical D")).to_contain_text("not yet right")
    open_page(phone, f"{site.address}book/waves/exercises.html")
    Box(phone, "W1").field("population").fill("λ")
    other = chromium.new_page()
    open_page(other, f"{site.address}book/populations/exercises.html")
    expect(load(other, save(phone))).to_have_text("Loaded 2 answers.")
    expect(Box(other, "P3").verdict("critical D")).to_contain_text("not yet right")
    expect(Box(other, "P3").verdict("critical D").locator("mjx-mfrac")).to_be_visible()
    assert save(other) == save(phone)
    other.close()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_of_format_1_opens_whole(phone, frogs, encoding):
    text = FORMAT_1.read_text(encoding="utf-8")
    expect(load(phone, text.replace("\n", "\r\n").encode(encoding))).to_have_text(
        "Loaded 4 answers."
    )
    expect(frogs.field("equilibrium")).to_have_value("1 − D − m/c")
    expect(frogs.status).to_have_text("1 of 3 right so far.")
    assert json.loads(save(phone)) == json.loads(text)


def test_what_a_browser_stored_in_format_1_opens_whole_beside_damaged_and_later_entries(
    phone, frogs
):
    answers = json.loads(FORMAT_1.read_bytes())["answers"]
    stored = {f'mbio-answer/1/["{a["exercise"]}","{a["part"]}"]': json.dumps(a) for a in answers}
    stored |= {'mbio-answer/1/["P3","critical D"]': '{"exer', "mbio-answer/2/P3": "later"}
    phone.evaluate("stored => Object.assign(localStorage, stored)", stored)
    phone.reload()
    expect(frogs.status).to_have_text("1 of 3 right so far.")
    assert json.loads(save(phone))["answers"] == answers
    assert phone.evaluate("({...localStorage})").items() >= stored.items()


def test_a_bad_file_gets_an_error_and_loses_nothing(phone, frogs):
    frogs.field("equation").fill("mine")
    before, good = save(phone), {"exercise": "P3", "part": "equation", "text": "theirs"}
    cases = [
        (b"", "no file of answers"),
        (file_of(good)[:-9], "cut short"),
        (b"\x89PNG\r\n", "no file of answers"),
        (b'{"kind": "mbio answers", "format": 2}', "newer edition"),
        (b"null", "no file of answers"),
        (b'{"kind": "mbio answers", "format": 1}', "it is damaged"),
        (b'{"cells": [], "nbformat": 4}', "no file of answers"),
        (file_of(good, None), "entry 2"),
        (file_of(good | {"text": 3}), "entry 1"),
        (file_of(good, good, good | {"verdict": {"outcome": "right"}}), "entry 3"),
        (b" " * 6_000_000, "too large"),
    ]
    for content, message in cases:
        expect(load(phone, content)).to_contain_text(message)
        expect(frogs.field("equation")).to_have_value("mine")
        assert save(phone) == before


@pytest.mark.parametrize(("reply", "kept"), [("accept", "theirs"), ("dismiss", "mine")])
def test_a_file_replaces_a_different_answer_only_if_the_reader_agrees(phone, frogs, reply, kept):
    frogs.field("equation").fill("mine")
    frogs.field("critical D").fill("only mine")
    phone.once("dialog", lambda dialog: getattr(dialog, reply)())
    parts = ("equation", "equilibrium")
    status = load(phone, file_of(*({"exercise": "P3", "part": p, "text": "theirs"} for p in parts)))
    expect(status).to_contain_text("Loaded")
    values = [frogs.field(part).input_value() for part in (*parts, "critical D")]
    assert values == [kept, "theirs", "only mine"]


def test_a_file_cannot_put_markup_on_the_page(phone, frogs):
    read = [["link", r"\href{javascript:alert(1)}{x}"], ["<b>bold</b>", r"\style{color:red}{x}"]]
    verdict = {"outcome": "<i>right</i>", "pointer": "<img src=x>\n<img src=y>", "read": read}
    load(phone, file_of({"exercise": "P3", "part": "equation", "text": "x", "verdict": verdict}))
    expect(frogs.verdict("equation")).to_contain_text("<b>bold</b>")
    phone.reload()
    expect(frogs.verdict("equation")).to_contain_text("<i>right</i> – <img src=x>")
    assert frogs.form.locator("a, b, i, img, mjx-container").count() == 0


def test_two_tabs_keep_each_others_answers_and_delete_asks_first(phone, frogs):
    other = phone.context.new_page()
    open_page(other, phone.url)
    frogs.field("equation").fill("first")
    Box(other, "P3").field("equilibrium").fill("second")
    expect(frogs.field("equilibrium")).to_have_value("second")
    expect(Box(other, "P3").field("equation")).to_have_value("first")
    for reply, left in (("dismiss", "first"), ("accept", "")):
        phone.once("dialog", lambda dialog, reply=reply: getattr(dialog, reply)())
        toolbar(phone).get_by_role("button", name="Delete").click()
        expect(frogs.field("equation")).to_have_value(left)
    expect(Box(other, "P3").field("equilibrium")).to_have_value("")


def test_a_browser_that_stores_nothing_says_so_and_still_saves_a_file(phone, frogs):
    phone.evaluate("() => { Storage.prototype.setItem = () => { throw new Error('full'); }; }")
    frogs.field("equation").fill("mine")
    expect(frogs.status).to_contain_text("does not keep your answers")
    assert json.loads(save(phone))["answers"][0]["text"] == "mine"


def test_opened_from_a_disk_a_box_says_what_it_needs(phone, folder):
    open_page(phone, (folder / "book/populations/exercises.html").as_uri())
    expect(Box(phone, "P3").status).to_contain_text("web server")
    expect(Box(phone, "P3").field("equation")).to_be_disabled()
