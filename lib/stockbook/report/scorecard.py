"""A verdict on each value that the report printed. Nothing else reads `published.csv`."""

import csv
from pathlib import Path
from typing import Any

import pandas as pd

from stockbook.report.results import KEYS, Results, make_key

COLUMNS = [
    *KEYS,
    "source",
    "published",
    "recomputed",
    "verdict",
    "reason",
    "statistic",
    "tolerance",
    "tolerance_reason",
    "matters",
]
UNEXPLAINED = "Outside the tolerance, and no cause is on record."
UNCOMPUTED = "This run did not compute it: the study behind it is switched off."


def allowance(tolerance: str, published: float) -> float:
    """A tolerance is absolute, as in 0.005, or relative, as in 3%."""
    return abs(published) * float(tolerance[:-1]) / 100 if tolerance.endswith("%") else float(tolerance or 0)


def score(results: Results, published_file: Path | None) -> pd.DataFrame:
    """With no file, the scorecard has its headings and no rows."""
    rows = []
    if published_file:
        with published_file.open(encoding="utf-8", newline="") as lines:
            rows = [_judge(printed, results) for printed in csv.DictReader(lines)]
    return pd.DataFrame(rows, columns=COLUMNS).astype({"year": "Int64", "recomputed": float})


def _judge(printed: dict[str, str], results: Results) -> dict[str, Any]:
    key = make_key(*(printed[name] for name in KEYS))
    statistic = printed.get("statistic") or "estimate"
    published, recomputed = float(printed["published"]), results.rows.get(key, {}).get(statistic)
    if recomputed is None:
        verdict, reason = "not_recomputable", printed.get("reason") or UNCOMPUTED
    elif abs(recomputed - published) <= allowance(printed["tolerance"], published) * (1 + 1e-9):
        verdict, reason = "reproduced", ""
    else:
        verdict, reason = "differs", printed.get("reason") or UNEXPLAINED
    matters = "yes" if printed.get("matters") and verdict != "reproduced" else ""
    values = (
        *key,
        printed["source"],
        published,
        recomputed,
        verdict,
        reason,
        statistic,
        printed["tolerance"],
        printed.get("tolerance_reason", ""),
        matters,
    )
    return dict(zip(COLUMNS, values, strict=True))
