"""Prose, figures, tables and source as HTML outputs, which read the same in JupyterLab and in the book."""

import base64
import inspect
import io
import numbers
import textwrap
from collections.abc import Callable, Mapping
from html import escape
from typing import Any

import pandas as pd
from IPython.display import display
from markdown_it import MarkdownIt
from matplotlib.figure import Figure
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import get_lexer_by_name

from stockbook.report.prose import about

type Formats = Mapping[Any, str | Callable[[Any], str]]

MARKDOWN = MarkdownIt("commonmark", {"html": False}).disable("image")
DOTS_PER_INCH = 160


def publish(html: str, summary: str, metadata: Mapping[str, Any] | None = None, **options: Any) -> None:
    bundle = {"text/html": html, "text/plain": summary}
    display(bundle, raw=True, metadata={"stockbook": dict(metadata or {})}, **options)


def prose_html(*sentences: str) -> str:
    return MARKDOWN.render(" ".join(inspect.cleandoc(sentence) for sentence in sentences if sentence))


def say(*sentences: str, note: bool = False) -> None:
    """Computed sentences, in Markdown without TeX. Empty ones are skipped; a note is set in a box."""
    if html := prose_html(*sentences):
        publish(f'<div class="note">{html}</div>' if note else html, " ".join(sentences))


def figure_html(figure: Figure, caption: str, alt: str) -> str:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=DOTS_PER_INCH, metadata={"Software": None})
    width, height = (round(inches * 100) for inches in figure.get_size_inches())
    source = f"data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}"
    return (
        f'<figure class="plot"><img src="{source}" alt="{escape(alt)}" width="{width}" height="{height}">'
        f"<figcaption>{escape(' '.join(caption.split()))}</figcaption></figure>"
    )


def show_figure(figure: Figure, caption: str, alt: str) -> None:
    """`caption` says what to see; `alt` describes the picture. Both are plain text. The book numbers it."""
    publish(figure_html(figure, caption, alt), caption)


def _cell(value: Any, heading: Any, style: str | Callable[[Any], str] | None) -> str:
    if pd.isna(value):
        return "–"
    if isinstance(value, str):
        return value
    if style is not None:
        return style(value) if callable(style) else format(value, style).replace("-", "−")
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d}"
    if not isinstance(value, numbers.Real):
        return str(value)
    if "year" in str(heading).lower() and float(value).is_integer():
        return f"{float(value):.0f}"
    return f"{value:,}" if isinstance(value, numbers.Integral) else about(float(value), 3)


def table_html(frame: pd.DataFrame, caption: str, formats: Formats | None = None) -> str:
    numeric = [pd.api.types.is_numeric_dtype(t) and not pd.api.types.is_bool_dtype(t) for t in frame.dtypes]
    classes = [' class="number"' if is_number else "" for is_number in numeric]
    head = "".join(f'<th scope="col"{c}>{escape(str(h))}</th>' for h, c in zip(frame, classes, strict=True))
    body = "".join(
        "<tr>"
        + "".join(
            f"<td{c}>{escape(_cell(value, heading, (formats or {}).get(heading)))}</td>"
            for value, heading, c in zip(row, frame, classes, strict=True)
        )
        + "</tr>"
        for row in frame.itertuples(index=False)
    )
    return (
        f'<figure class="table"><figcaption>{escape(" ".join(caption.split()))}</figcaption>'
        f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></figure>"
    )


def show_table(frame: pd.DataFrame, caption: str, formats: Formats | None = None) -> None:
    """The index is not shown. `formats` maps a heading to a format such as ".1%", or to a function."""
    publish(table_html(frame, caption, formats), caption, {"csv": frame.to_csv(index=False)})


def show_source(*functions: Any) -> None:
    """The code that really runs, read from the library."""
    for function in functions:
        code = textwrap.dedent(inspect.getsource(function))
        name = f"{function.__module__}.{function.__qualname__}"
        listing = highlight(code, get_lexer_by_name("python"), HtmlFormatter())
        publish(
            f'<details class="source"><summary>Source of <code>{name}</code></summary>{listing}</details>',
            name,
        )
