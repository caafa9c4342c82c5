"""Every shipped edition and page."""

import json
import re
from urllib.parse import unquote, urlsplit

import pytest
from tests.support import REPO, visible_text

from stockbook.book.editions import load_editions
from stockbook.report.scorecard import UNCOMPUTED, UNEXPLAINED

editions = pytest.mark.parametrize("edition", load_editions([], REPO)[0], ids=lambda edition: edition.label)
DEBRIS = re.compile(
    r"\b(nan|NaN|NaT|inf|None|True|False)\b(?! (?:of|if|is|was|has|had|were|are)\b)"
    r"|<NA>|Warning|Traceback|\barray\(|np\.\w|dtype"
    r"| at 0x|\\[a-zA-Z]{2,}|\$|\*\*|\{\w+\}|\['|\de[+-]\d\d\b|The answer appears here"
)


def pages(book):
    site = book.root / "build" / "html"
    return {path: book.page(path.relative_to(site)) for path in site.rglob("*.html")}


@editions
def test_a_run_is_whole_and_passed_its_checks(book, edition):
    folder = book.run_folder(edition.chapter.name, edition.name)
    results = book.results(edition.chapter.name, edition.name)
    assert ",".join(results) == "quantity,model,group,year,estimate,lower,upper,interval,unit"
    assert not results.duplicated(["quantity", "model", "group", "year"]).any()
    assert not (results["lower"] > results["upper"]).any()
    fits = json.loads((folder / "run.json").read_text(encoding="utf-8"))["fits"]
    assert all(
        f["rhat"] <= 1.01 and min(f["ess_bulk"], f["ess_tail"]) >= 400 and not f["divergences"] for f in fits
    )
    assert bool(fits) == any(folder.glob("*.nc"))
    cells = json.loads((folder / "notebook.ipynb").read_text(encoding="utf-8"))["cells"]
    assert [o for cell in cells for o in cell.get("outputs", []) if o["output_type"] != "display_data"] == []


@editions
def test_only_a_reports_own_edition_has_a_scorecard_and_every_miss_has_its_reason(book, edition):
    card, report = book.scorecard(edition.chapter.name, edition.name), edition.chapter.report
    assert card.empty == (report is None or edition.name != str(report.year))
    missed = card[card["verdict"] != "reproduced"]
    assert missed[missed["reason"].isin(["", UNEXPLAINED, UNCOMPUTED])].to_dict("records") == []


def test_a_second_build_runs_nothing(book):
    assert book.build().startswith("0 to run")


def test_no_page_shows_debris_or_is_large(book):
    for path, page in pages(book).items():
        assert path.stat().st_size < 1_000_000
        assert not page.select("pre.printed, .broken-tex, merror, .stale"), path
        for hashed in page.select("td.hash, code"):
            hashed.decompose()
        text = visible_text(page)
        assert [text[max(0, m.start() - 40) : m.end() + 20] for m in DEBRIS.finditer(text)] == [], path


def test_every_figure_has_a_caption_and_its_own_alt_text(book):
    for path, page in pages(book).items():
        assert all(len(image["alt"].split()) >= 6 for image in page.select("img")), path
        for figure in page.select("figure.plot:has(img)"):
            assert len(figure.figcaption.get_text().split()) >= 5, path
            assert figure.img["alt"] not in figure.figcaption.get_text(), path


def test_every_link_leads_somewhere_and_nothing_loads_from_the_web(book):
    site = pages(book)
    anchors = {path: {node["id"] for node in page.select("[id]")} for path, page in site.items()}
    for path, page in site.items():
        for node in page.select("[href], [src]"):
            address = urlsplit(node.get("href") or node["src"])
            if address.scheme:
                assert node.name == "a" or address.scheme == "data", (path, address)
                continue
            target = (path.parent / unquote(address.path)).resolve() if address.path else path
            assert target.is_file(), (path, address)
            assert not address.fragment or unquote(address.fragment) in anchors[target], (path, address)
