"""The HTML book, rendered from stored runs alone."""

from collections.abc import Callable
from functools import cache
from pathlib import Path

from stockbook.book.atomic import publish, staging
from stockbook.book.site.shelf import Shelf, read_shelf
from stockbook.provenance import file_hash, sha256, study_code_hash

STAMP = ".fingerprint"


def update_site(root: Path, tell: Callable[[str], None]) -> Path:
    """Render the site if anything that it shows has changed. Returns its front page."""
    site = root / "build" / "html"
    on_wait = cache(lambda: tell("Waiting for another build, which is rendering the site."))
    with staging(site, root / "build", on_wait) as folder:
        shelf = read_shelf(root)
        fingerprint = _fingerprint(shelf, root)
        if not _is_whole(site, fingerprint):
            from stockbook.book.site.pages import write_site

            write_site(shelf, root, folder)
            files = [path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()]
            (folder / STAMP).write_text("\n".join([fingerprint, *sorted(files)]), encoding="utf-8")
            publish(folder, site)
    return site / "index.html"


def _is_whole(site: Path, fingerprint: str) -> bool:
    if not (site / STAMP).is_file():
        return False
    stamp, *files = (site / STAMP).read_text(encoding="utf-8").split("\n")
    return stamp == fingerprint and all((site / file).is_file() for file in files)


def _fingerprint(shelf: Shelf, root: Path) -> str:
    own = (path for path in sorted(Path(__file__).parent.rglob("*")) if path.suffix != ".pyc")
    parts: list[object] = [file_hash(path) for path in own]
    for volume in shelf:
        chapter, data = volume.chapter, root / "data" / volume.chapter.name
        parts += [chapter.title, chapter.question, chapter.glossary, study_code_hash(chapter.name, root)]
        parts += [file_hash(data / "coverage.json"), file_hash(data / "errata.csv"), volume.unbuilt]
        parts += [
            (run.name, run.stale, run.record, file_hash(run.folder / "results.csv")) for run in volume.runs
        ]
    return sha256(repr(parts))
