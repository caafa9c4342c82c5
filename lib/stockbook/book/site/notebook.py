"""An executed notebook as HTML, through nbconvert and our own template."""

import re
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

import nbformat
from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from nbconvert import TemplateExporter
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import get_lexer_by_name

TEMPLATES = Path(__file__).parent / "templates"


@cache
def _mathml(tex: str, display: bool) -> str:
    """MathML needs neither a script nor a network."""
    tex = re.sub(r"\\(begin|end)\{aligned\}", r"\\\1{align*}", tex.strip())
    try:
        mathml = convert(tex, display="block" if display else "inline")
    except (
        Exception
    ):  # latex2mathml has many error classes, and a typo in an equation should not lose the book
        return f'<code class="broken-tex">{escape(tex)}</code>'
    # latex2mathml leaves no space round \sim or after \log, and slants capital Greek.
    mathml = re.sub(r"<m[io]>(?:~|&#x0007E;)</m[io]>", "<mo>&#x0223C;</mo>", mathml)
    mathml = re.sub(r"(<mi>[a-z]{2,}</mi>)(?=<m[isn])", r'\1<mspace width="0.17em"/>', mathml)
    return re.sub(r"<mi>(?=&#x003(?:9|A)[0-9A-F];)", '<mi mathvariant="normal">', mathml)


def _render_math(tex: str, options: dict[str, Any]) -> str:
    # Equations that share a line become pieces, which a narrow page can stack.
    pieces = re.split(r"(?<=,)\s*\\q?quad\b", tex)
    if not options["display_mode"] or "\\begin" in tex or not all(map(_is_whole, pieces)):
        pieces = [tex]
    return "".join(_mathml(piece, options["display_mode"]) for piece in pieces)


def _is_whole(tex: str) -> bool:
    return tex.count("{") == tex.count("}") and tex.count("\\left") == tex.count("\\right")


MARKDOWN = (
    MarkdownIt("commonmark").enable("table").use(dollarmath_plugin, renderer=_render_math, double_inline=True)
)


@cache
def _highlight(code: str) -> str:
    return str(highlight(code, get_lexer_by_name("python"), HtmlFormatter()))


def _blocks(cells: list[Any]) -> list[tuple[bool, list[Any]]]:
    """Runs of cells, each marked as a solution or not."""
    blocks: list[tuple[bool, list[Any]]] = []
    for cell in cells:
        tags = cell.metadata.get("tags", [])
        if "parameters" in tags or "injected-parameters" in tags:
            continue  # the provenance lists them
        solution = "solution" in tags
        if not blocks or blocks[-1][0] != solution:
            blocks.append((solution, []))
        run = blocks[-1][1]
        # Code that shows nothing shares one fold with the code after it.
        if run and cell.cell_type == run[-1].cell_type == "code" and not run[-1].outputs:
            cell.source = f"{run.pop().source}\n\n{cell.source}"
        run.append(cell)
    return blocks


@cache
def _exporter() -> TemplateExporter:
    filters = {"markdown": MARKDOWN.render, "python": _highlight, "blocks": _blocks}
    template = (TEMPLATES / "notebook.html").read_text(encoding="utf-8")
    return TemplateExporter(raw_template=template, filters=filters, default_preprocessors=[])


def notebook_html(path: Path) -> str:
    return str(_exporter().from_notebook_node(nbformat.read(path, as_version=4))[0])
