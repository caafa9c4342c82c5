"""A stored scorecard, arranged for its pages."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from stockbook.book.site.shelf import StoredRun, Volume, read_rows

Row = dict[str, str]
ABBREVIATIONS = re.compile(r"\b(aic|anova|cpue|cv|df|ms|se|ss|sse)\b")
KEYS = ("quantity", "model", "group", "year")


def in_words(key: str) -> str:
    """A key of the results, such as abundance_cv, as "Abundance CV"."""
    words = ABBREVIATIONS.sub(lambda found: found[0].upper(), key.replace("_", " "))
    return words[:1].upper() + words[1:]


@dataclass(frozen=True)
class Scorecard:
    run: StoredRun
    rows: list[Row]
    errata: list[Row]

    @property
    def counts(self) -> Counter[str]:
        return Counter(row["verdict"] for row in self.rows)

    @property
    def headlines(self) -> list[tuple[str, Row]]:
        """The run's headline estimates that the report prints too."""
        estimates = {
            tuple(row[k] for k in KEYS): row for row in self.rows[::-1] if row["statistic"] == "estimate"
        }
        keys = {
            label: tuple(str(part or "") for part in key)
            for label, key in self.run.record["headlines"].items()
        }
        return [(label, estimates[key]) for label, key in keys.items() if key in estimates]

    @property
    def reasons(self) -> list[dict[str, Any]]:
        """The values that did not come back, by reason, those that matter first."""
        groups: dict[str, list[Row]] = {}
        for row in sorted(self.rows, key=lambda row: not row["matters"]):
            if row["verdict"] != "reproduced":
                groups.setdefault(row["reason"], []).append(row)
        return [
            {
                "reason": reason,
                "rows": rows,
                "matters": bool(rows[0]["matters"]),
                "number": place,
                "subject": _subject(rows),
            }
            for place, (reason, rows) in enumerate(groups.items(), start=1)
        ]


def _subject(rows: list[Row]) -> str:
    first, *others = dict.fromkeys(row["quantity"] for row in rows)
    return in_words(first + (" and others" if others[1:] else "".join(f" and {other}" for other in others)))


def scorecard_of(volume: Volume, root: Path) -> Scorecard | None:
    errata = read_rows(root / "data" / volume.chapter.name / "errata.csv")
    for run in sorted(volume.runs, key=lambda run: run.is_variant):
        if rows := read_rows(run.folder / "scorecard.csv"):
            return Scorecard(run, rows, sorted(errata, key=lambda erratum: not erratum["matters"]))
    return None
