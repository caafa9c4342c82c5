"""The stored runs that the site shows, by chapter."""

import csv
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import quote

from stockbook.book.cache import read_record, why_stale
from stockbook.book.chapters import chapter_names, get_chapter
from stockbook.book.editions import load_edition, parameter_files
from stockbook.chapter import AnyChapter
from stockbook.errors import InputError


def read_rows(path: Path) -> list[dict[str, str]]:
    if not path.is_file():
        return []
    with path.open(encoding="utf-8", newline="") as lines:
        return list(csv.DictReader(lines))


@dataclass(frozen=True)
class StoredRun:
    chapter: AnyChapter
    name: str
    parameter_file: str
    folder: Path
    record: dict[str, Any]
    #: Why it is out of date, or "".
    stale: str

    @property
    def year(self) -> int:
        return int(self.record["parameters"]["year"])

    @property
    def is_variant(self) -> bool:
        return not self.name.isdigit()

    @property
    def path(self) -> str:
        return f"{self.chapter.name}/{self.name}.html"

    @property
    def url(self) -> str:
        return quote(self.path)


@dataclass
class Volume:
    chapter: AnyChapter
    #: Latest first, each year before its variants.
    runs: list[StoredRun] = field(default_factory=list)
    unbuilt: list[str] = field(default_factory=list)

    @property
    def latest(self) -> StoredRun:
        return next((run for run in self.runs if not run.is_variant), self.runs[0])

    def before(self, run: StoredRun) -> StoredRun | None:
        """A variant's base, or else the edition before."""
        earlier = (r for r in self.runs if r.year < run.year or (run.is_variant and r.year == run.year))
        return next((other for other in earlier if not other.is_variant), None)


type Shelf = list[Volume]


def read_shelf(root: Path) -> Shelf:
    volumes: dict[str, Volume] = {}
    for file in parameter_files(root):
        name = file.parent.name
        if name not in chapter_names():
            continue
        volume = volumes.setdefault(name, Volume(get_chapter(name)))
        folder = root / "build" / "runs" / name / file.stem
        if (record := read_record(folder)) is None:
            volume.unbuilt.append(file.stem)
            continue
        try:
            stale = why_stale(load_edition(file, root))
        except InputError:
            stale = "parameters or notebook changed, and no longer pass `stockbook check`"
        volume.runs.append(
            StoredRun(volume.chapter, file.stem, f"params/{name}/{file.name}", folder, record, stale)
        )
    for volume in volumes.values():
        volume.runs.sort(key=lambda run: (-run.year, run.is_variant, run.name))
    return sorted(volumes.values(), key=lambda volume: volume.chapter.order)
