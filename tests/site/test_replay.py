"""Every listed answer, typed as text and judged by the site's worker under Pyodide."""

import json
import runpy

import pytest

from mbio._exercises.boxes import judge
from mbio._exercises.feedback import all_parts
from tools.chromium import open_page
from tools.pages import ROOT

OUTCOMES = {"RIGHT": "right", "WRONG": "not yet right", "ROUNDED": "rounded"}
FILES = sorted((ROOT / "tests" / "answers").glob("*.py"))
# A start that lies above the share of the first part may or may not escape.
SIMULATED = {("W3", "start")}
START = """async address => {
  const {Checker} = await import(`${address}_static/answers/checker.js`);
  const {isPlainFormula} = await import(`${address}_static/answers/verdict.js`);
  const checker = new Checker(() => {});
  const isSet = ([, latex]) =>
    isPlainFormula(latex) && !/merror|mathcolor/.test(MathJax.tex2mml(latex));
  window.judge = async answer => {
    const verdict = await checker.check(...answer);
    return [verdict, verdict.read.filter(formula => !isSet(formula))];
  };
}"""


def typed(answer):
    if isinstance(answer, dict):
        return "{" + ", ".join(f"{key}: {typed(value)}" for key, value in answer.items()) + "}"
    if hasattr(answer, "tolist"):
        return typed(answer.tolist())
    if isinstance(answer, list | tuple | set):
        return "[" + ", ".join(map(typed, answer)) + "]"
    return str(answer)


def gist(verdict):
    """Which counterexample is found may turn on the last bit of a computer's arithmetic."""
    return verdict | {"pointer": verdict["pointer"].partition(" For ")[0]}


@pytest.fixture(scope="module")
def in_browser(chromium, serve, folder):
    with serve(folder) as site:
        tab = chromium.new_page()
        open_page(tab, f"{site.address}book/populations/exercises.html")
        tab.evaluate(START, site.address)
        yield lambda *answer: tab.evaluate("answer => judge(answer)", list(answer))


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_each_answer_gets_the_verdict_that_it_gets_in_jupyter(in_browser, file):
    lists, faults = runpy.run_path(str(file)), []
    for name, outcome in OUTCOMES.items():
        for exercise, part, answer in lists.get(name, []):
            verdict, unset = in_browser(exercise, part, typed(answer))
            expected = json.loads(judge(exercise, part, typed(answer)))
            if (exercise, part) in SIMULATED and verdict["outcome"] == "needs Jupyter":
                continue
            if gist(verdict) != gist(expected) or verdict["outcome"] != outcome or unset:
                faults.append((exercise, part, typed(answer), verdict, expected, unset))
    assert faults == []


def test_the_lists_reach_every_part():
    cases = [case for file in FILES for case in runpy.run_path(str(file))["RIGHT"]]
    assert {case[:2] for case in cases} == {(e, p) for e in all_parts() for p in all_parts()[e]}


def test_a_start_is_judged_where_the_bound_decides_and_otherwise_sent_to_jupyter(in_browser):
    def outcome(start):
        return in_browser("W3", "start", start)[0]["outcome"]

    assert outcome("X = 40, Y = 30, Z = 30") == "right"
    assert outcome("X = 50, Y = 0, Z = 0") == "not yet right"
    assert outcome("X = 60, Y = 45, Z = 0") == outcome("23, 69, 46") == "needs Jupyter"


@pytest.mark.parametrize(
    "text",
    [
        "__import__('js').close()",
        '"); import js; js.close() #',
        "9^9^9^9",
        "(" * 1500 + "p" + ")" * 1500,
        "-" * 3900 + "p",
        "exp(" * 90 + "p" + ")" * 90,
        "p^" * 1000 + "p",
        "p+" * 100_000,
        "\0\u202e🐸",
        "\ud83d",
    ],
    ids=lambda text: ascii(text[:12]),
)
def test_what_is_no_formula_is_refused_and_the_checks_go_on(in_browser, text):
    assert in_browser("P3", "equation", text)[0]["outcome"] in ("not read", "not yet right")
    assert in_browser("P3", "critical D", "1 - m/c")[0]["outcome"] == "right"
