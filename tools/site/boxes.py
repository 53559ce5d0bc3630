"""Turn the starter cell of an exercise into an answer box, whose labels are the cell's comments."""

import re
from dataclasses import dataclass
from html import escape

_STARTER = re.compile(
    r"(?P<code>.*?)(?P<above>(?:^# [^\n]*\n)*)^answer = \{(?:  # (?P<beside>[^\n]*))?\n"
    r'(?P<lines>.*)^\}\nmbio\.check\("(?P<exercise>\w+)", answer\)\s*',
    re.DOTALL | re.MULTILINE,
)
_PART = re.compile(r'(?P<above>(?: +# .*\n)*) +"(?P<name>[^"]+)": None,(?:  # (?P<beside>.*))?\n')
_IN_JUPYTER = "To compute with this cell, you need the page's notebook and Jupyter."
TOOLBAR = """<div class="answer-files mathjax_ignore" role="group" aria-label="All your answers">
<p>Your answers stay in this browser, and are sent nowhere.</p>
<fieldset disabled>
<button type="button" name="save">Save to a file</button>
<button type="button" name="load">Load from a file</button>
<button type="button" name="delete">Delete all</button>
<input type="file" accept=".json,application/json" hidden>
</fieldset>
<p role="status"></p>
</div>"""


@dataclass(frozen=True)
class Starter:
    exercise: str
    code: str
    remark: str
    hints: dict[str, str]


def starter(cell: str) -> Starter | None:
    """What a starter cell holds, or None if this is another cell."""
    match = _STARTER.fullmatch(cell)
    if match is None:
        return None
    hints = {part["name"]: _comments(part) for part in _PART.finditer(match["lines"])}
    return Starter(match["exercise"], match["code"].strip(), _comments(match), hints)


def _comments(match: re.Match[str]) -> str:
    return " ".join(f"{match['above'].replace('# ', '')} {match['beside'] or ''}".split())


def box(starter: Starter) -> str:
    """It is switched off until its script runs, which needs a web server."""
    number = escape(starter.exercise)
    parts = "".join(
        _part(f"answer-{number}-{index}", name, hint)
        for index, (name, hint) in enumerate(starter.hints.items())
    )
    remark = _shown(starter.remark[:1].upper() + starter.remark[1:].removesuffix("."))
    remark = remark and f'<p class="answer-hint">{remark}.</p>'
    note = starter.code and f'<p class="answer-note">{_IN_JUPYTER}</p>'
    return f"""{note}
<form class="answer-box mathjax_ignore" data-exercise="{number}" autocomplete="off">
<fieldset disabled><legend>Your answers to {number}</legend>
{remark}{parts}
<div class="answer-actions"><button>Check</button><progress aria-label="Loading" hidden></progress>
<p role="status">This box needs JavaScript, and a page that comes from a web server.</p></div>
</fieldset></form>"""


def _shown(hint: str) -> str:
    """A formula needs its quotation marks only in Python. Words keep theirs."""
    return escape(re.sub(r'"([^"]*)"', lambda m: m[1] if re.search(r"\d", m[1]) else m[0], hint))


def _part(key: str, name: str, hint: str) -> str:
    return f"""<div class="answer-part" data-part="{escape(name)}">
<label for="{key}">{escape(name)}</label>
<span class="answer-hint" id="{key}-hint">{_shown(hint)}</span>
<textarea id="{key}" rows="1" aria-describedby="{key}-hint {key}-verdict" enterkeyhint="go"
spellcheck="false" autocapitalize="off" autocorrect="off"></textarea>
<div class="answer-verdict" id="{key}-verdict" aria-live="polite"></div></div>"""
