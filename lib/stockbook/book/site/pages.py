"""Writing every page of the site."""

import json
import shlex
import shutil
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from stockbook.book.chapters import chapter_names
from stockbook.book.site.article import Article, spreadsheet_safe
from stockbook.book.site.changes import compare, setting
from stockbook.book.site.glossary import GLOSSARY
from stockbook.book.site.notebook import TEMPLATES, notebook_html
from stockbook.book.site.numbers import beside, number
from stockbook.book.site.shelf import Shelf, StoredRun, Volume
from stockbook.book.site.verdicts import in_words, scorecard_of
from stockbook.provenance import study_code_hash

BACK_PAGES = {
    "reproduction.html": "Did the numbers come back?",
    "coverage.html": "Do the intervals cover?",
    "glossary.html": "Glossary",
    "references.html": "References",
}


class SiteWriter:
    def __init__(self, shelf: Shelf, root: Path, folder: Path) -> None:
        self.shelf, self.root, self.folder = shelf, root, folder
        self.built = [volume for volume in shelf if volume.runs]
        self.scorecards = {v.chapter.name: card for v in self.built if (card := scorecard_of(v, root))}
        self.order = (
            {"index.html": "Front page"} | {v.latest.url: v.chapter.title for v in self.built} | BACK_PAGES
        )
        self.links: dict[str, str | None] = {f"{name}/index.html": None for name in chapter_names()}
        self.links |= {f"{volume.chapter.name}/index.html": volume.latest.url for volume in self.built}
        self.search: list[dict[str, str]] = []
        self.jinja = Environment(
            loader=FileSystemLoader(TEMPLATES),
            autoescape=True,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        self.jinja.filters |= {
            "number": number,
            "beside": beside,
            "in_words": in_words,
            "setting": setting,
            "shell": shlex.quote,
        }

    def page(self, path: str, title: str, template: str, place: str = "", **context: Any) -> Article:
        """`place` is the page of the book's order that this one stands for."""
        up, target, place = "../" * path.count("/"), self.folder / path, place or path
        body = self.jinja.get_template(template).render(title=title, up=up, **context)
        article = Article(body, target.with_name(f"{target.stem}-files"), self.links)
        stops = [None, *self.order.items(), None]
        index = list(self.order).index(place) + 1 if place in self.order else None
        html = self.jinja.get_template("layout.html").render(
            title=title,
            up=up,
            body=Markup(article.html()),
            contents=article.contents,
            order=self.order,
            place=place,
            previous=stops[index - 1] if index else None,
            next=stops[index + 1] if index else None,
        )
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_text(html, encoding="utf-8")
        return article

    def index(self, article: Article, url: str, title: str) -> None:
        for anchor, heading, text in article.sections():
            self.search.append(
                {"url": f"{url}#{anchor}".rstrip("#"), "page": title, "heading": heading, "text": text}
            )

    def edition(self, volume: Volume, run: StoredRun) -> Article:
        html = notebook_html(run.folder / "notebook.ipynb")
        heading, _, rest = html.partition("</h1>") if "</h1>" in html else ("", "", html)
        # "Since the last edition" follows the answer, which is the first section.
        second = rest.find("<h2", rest.find("<h2") + 1)
        opening, remainder = (rest[:second], rest[second:]) if second > 0 else (rest, "")
        earlier = volume.before(run)
        article = self.page(
            run.path,
            f"{volume.chapter.title}, {run.name}",
            "edition.html",
            volume.latest.url,
            volume=volume,
            run=run,
            heading=Markup(heading + "</h1>")
            if heading
            else Markup("<h1>{}</h1>").format(volume.chapter.title),
            opening=Markup(opening),
            remainder=Markup(remainder),
            changes=compare(earlier, run) if earlier else None,
        )
        stem = f"{volume.chapter.name}-{run.name}"
        article.save(f"{stem}.ipynb", (run.folder / "notebook.ipynb").read_bytes())
        article.save(f"{run.name}.yaml", (run.folder / "parameters.yaml").read_bytes())
        article.save(
            "results.csv", spreadsheet_safe((run.folder / "results.csv").read_text("utf-8")).encode()
        )
        return article

    def coverage(self) -> list[dict[str, Any]]:
        found = []
        for chapter in (volume.chapter for volume in self.shelf):
            if (file := self.root / "data" / chapter.name / "coverage.json").is_file():
                stored = json.loads(file.read_text(encoding="utf-8"))
                current = stored["code"] == study_code_hash(chapter.name, self.root)
                found.append({**stored, "chapter": chapter, "current": current})
        return found


def write_site(shelf: Shelf, root: Path, folder: Path) -> None:
    writer = SiteWriter(shelf, root, folder)
    cards, glossary = [], dict(GLOSSARY)
    references: dict[str, Markup] = {}
    for volume in writer.built:
        articles = {run.name: writer.edition(volume, run) for run in volume.runs}
        latest, name = articles[volume.latest.name], volume.chapter.name
        writer.index(latest, volume.latest.url, volume.chapter.title)
        answer, image = latest.soup.select_one("div.answer"), latest.soup.select_one(".answer-figure img")
        for link in answer.select("a") if answer else []:
            link.unwrap()
        cards.append(
            {"volume": volume, "answer": Markup(answer.decode_contents()) if answer else "", "image": image}
        )
        references |= {
            item.get_text()[:60].casefold(): Markup(item.decode_contents()) for item in latest.references()
        }
        known = {term.casefold() for term in glossary}
        glossary |= {
            term: text for term, text in volume.chapter.glossary.items() if term.casefold() not in known
        }
        if card := writer.scorecards.get(name):
            writer.page(
                f"reproduction/{name}.html",
                f"Scorecard: {volume.chapter.title}",
                "scorecard.html",
                "reproduction.html",
                card=card,
            )
    writer.page(
        "index.html", "Stockbook", "front.html", cards=cards, shelf=shelf, scorecards=writer.scorecards
    )
    contexts: dict[str, dict[str, Any]] = {
        "reproduction.html": {"scorecards": writer.scorecards},
        "coverage.html": {"chapters": writer.coverage()},
        "glossary.html": {"terms": sorted(glossary.items(), key=lambda entry: entry[0].casefold())},
        "references.html": {"references": [references[key] for key in sorted(references)]},
    }
    for path, title in BACK_PAGES.items():
        writer.index(writer.page(path, title, path, **contexts[path]), path, title)
    writer.page("search.html", "Search", "search.html")
    shutil.copytree(Path(__file__).parent / "static", folder / "static", copy_function=shutil.copyfile)
    # A script, since a page opened from disk may not fetch JSON.
    (folder / "static" / "search-index.js").write_text(f"window.SECTIONS = {json.dumps(writer.search)};\n")
