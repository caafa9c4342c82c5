"""Finishing a page's body: numbers and links for its headings, figures and tables, and their files."""

import base64
import csv
import io
import re
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import quote

from bs4 import BeautifulSoup, Tag

FORMULA = re.compile(r"\s*[=+\-@]")
NUMBER = re.compile(r"[+-]?[\d,]*\.?\d+([eE][+-]?\d+)?%?")
LISTING = re.compile(r'(?<=<div class="highlight"><pre>).*?(?=</pre>)', re.DOTALL)
SET_ASIDE = "<!--listing-->"
#: A longer table scrolls in its own box.
LONG_TABLE = 30


def spreadsheet_safe(text: str) -> str:
    """CSV in which no cell would run as a formula, with the mark that tells Excel it is UTF-8."""
    safe = io.StringIO()
    csv.writer(safe, lineterminator="\n").writerows(
        [f"'{cell}" if FORMULA.match(cell) and not NUMBER.fullmatch(cell) else cell for cell in row]
        for row in csv.reader(io.StringIO(text))
    )
    return "\ufeff" + safe.getvalue()


class Article:
    """`files` is the folder, beside the page, for its images and downloads."""

    def __init__(self, html: str, files: Path, links: Mapping[str, str | None]) -> None:
        # Listings hold most of a page's tags, and need no finishing, so they wait outside the parser.
        self._listings = LISTING.findall(html)
        self.soup, self.files = BeautifulSoup(LISTING.sub(SET_ASIDE, html), "html.parser"), files
        self._name_headings()
        self._number_figures()
        self._number_tables()
        self._resolve_links(links)
        # Whatever can scroll sideways must be reachable by keyboard.
        for box in self.soup.select("pre, div.math"):
            box["tabindex"] = "0"

    def html(self) -> str:
        listings = iter(self._listings)
        return re.sub(SET_ASIDE, lambda _: next(listings), str(self.soup))

    def save(self, name: str, content: bytes) -> str:
        self.files.mkdir(parents=True, exist_ok=True)
        (self.files / name).write_bytes(content)
        return quote(f"{self.files.name}/{name}")

    @property
    def contents(self) -> list[tuple[str, str]]:
        return [(str(heading["id"]), heading.get_text()) for heading in self.soup.select("h2")]

    def sections(self) -> list[tuple[str, str, str]]:
        """Anchor, heading and text of each section, for the search."""
        found: list[tuple[str, str, list[str]]] = [("", "", [])]
        for node in self.soup.select("h2, h3, dt, p, li:not(:has(p)), dd, figcaption"):
            if node.name in ("h2", "h3", "dt"):
                found.append((str(node.get("id", "")), node.get_text(), []))
            else:
                found[-1][2].append(" ".join(node.get_text().split()))
        return [(anchor, heading, " ".join(text)) for anchor, heading, text in found if heading or text]

    def references(self) -> list[Tag]:
        heading = self.soup.find("h2", id="references")
        listing = heading.find_next(["ul", "ol", "h2"]) if heading else None
        return listing.select("li") if listing else []

    def _name_headings(self) -> None:
        used: Counter[str] = Counter()
        for heading in self.soup.select("h2, h3, dt"):
            slug = re.sub(r"\W+", "-", heading.get_text().lower()).strip("-") or "section"
            used[slug] += 1
            heading.attrs.setdefault("id", slug if used[slug] == 1 else f"{slug}-{used[slug]}")

    def _label(self, figure: Tag, kind: str, number: int) -> None:
        figure["id"] = f"{kind.lower()}-{number}"
        label = self.soup.new_tag("a", attrs={"class": "label", "href": f"#{figure['id']}"})
        label.string = f"{kind} {number}."
        if figure.figcaption:
            figure.figcaption.insert(0, " ")
            figure.figcaption.insert(0, label)

    def _number_figures(self) -> None:
        for number, figure in enumerate(self.soup.select("figure.plot"), start=1):
            self._label(figure, "Figure", number)
            if (image := figure.img) is not None:
                image["src"] = self.save(
                    f"figure-{number}.png", base64.b64decode(str(image["src"]).partition(",")[2])
                )
                # On a phone, the link opens the figure at full size.
                image.wrap(self.soup.new_tag("a", href=str(image["src"])))

    def _number_tables(self) -> None:
        for number, figure in enumerate(self.soup.select("figure.table"), start=1):
            self._label(figure, "Table", number)
            data = figure.parent.attrs.pop("data-csv", None) if figure.parent else None
            address = self.save(
                f"table-{number}.csv", spreadsheet_safe(str(data or _as_csv(figure))).encode()
            )
            link = self.soup.new_tag("a", attrs={"class": "download", "href": address, "download": ""})
            link.string, link["aria-label"] = "CSV", f"CSV of table {number}"
            if figure.figcaption:
                figure.figcaption.extend([" ", link])
        for table in self.soup.find_all("table"):
            classes = "scroll long" if len(table.find_all("tr")) > LONG_TABLE else "scroll"
            table.wrap(self.soup.new_tag("div", attrs={"class": classes, "tabindex": "0"}))
            for cell in table.find_all("td"):
                if len(cell.get_text()) > 45:
                    cell["class"] = "prose"

    def _resolve_links(self, links: Mapping[str, str | None]) -> None:
        """`links` gives the real address of a page that notebooks link to, or None if the book lacks it."""
        for link in self.soup.select('a[href^="../"]'):
            page, mark, anchor = str(link["href"]).removeprefix("../").partition("#")
            if page in links and links[page] is None:
                link.unwrap()
            elif page in links:
                link["href"] = f"../{links[page]}{mark}{anchor}"


def _as_csv(figure: Tag) -> str:
    text = io.StringIO()
    rows = (
        [" ".join(c.get_text().split()) for c in row.find_all(["th", "td"])] for row in figure.find_all("tr")
    )
    csv.writer(text).writerows([cell.replace("−", "-") for cell in row] for row in rows)
    return text.getvalue()
