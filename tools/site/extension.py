"""What Sphinx adds for the website: the answer boxes, and the downloads on the landing page."""

from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

from . import boxes
from .notebooks import ARCHIVE
from .pdf import PDF


def _raw(html: str) -> nodes.raw:
    return nodes.raw("", html, format="html")


def _add_boxes(app: Sphinx, tree: nodes.document) -> None:
    # Elsewhere such a cell is an example.
    if not app.env.docname.endswith("/exercises"):
        return
    has_toolbar = False
    for cell in list(tree.findall(nodes.container)):
        if cell.get("nb_element") != "cell_code":
            continue
        source = next(cell.findall(nodes.literal_block))
        if not (starter := boxes.starter(source.astext())):
            continue
        section = cell.parent
        if not has_toolbar:
            section.parent.insert(section.parent.index(section), _raw(boxes.TOOLBAR))
            has_toolbar = True
        # The models and data of the task stay in view.
        source.rawsource = starter.code
        source[:] = [nodes.Text(starter.code)]
        del cell[1:]
        section.replace(cell, [*[cell] * bool(starter.code), _raw(boxes.box(starter))])


def _add_downloads(app: Sphinx, tree: nodes.document) -> None:
    if app.env.docname == app.config.root_doc:
        wheel, first = app.config.mbio_wheel, next(tree.findall(nodes.section))
        line = f"""<p class="downloads">Download <a href="../{PDF}">the book as a PDF</a>,
<a href="../{ARCHIVE}">all notebooks</a>, or <a href="../{wheel}">the package mbio</a>.</p>"""
        first.insert(1, _raw(line))


def _add_scripts(app: Sphinx, _name: str, _template: str, context: dict[str, Any], _: Any) -> None:
    if 'class="answer-box' in context.get("body", ""):
        app.add_css_file("answers/answers.css")
        app.add_js_file("answers/answers.js", type="module")


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_config_value("mbio_wheel", "", "env")
    app.connect("doctree-read", _add_boxes)
    app.connect("doctree-read", _add_downloads)
    app.connect("html-page-context", _add_scripts)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
