"""The rule that turns the damaged scan of Tables 6 to 10 into counts, each with a status.

The five tables check one another: in each year and length bin, Table 6 (all gears) is the sum of Tables 7 to
10 plus the few fish that other gears caught. Each cell takes the value that best agrees with its own
characters, with that sum and with its neighbours. `python -m stockbook.chapters.chub.scan data/chub` writes
the result.
"""

import sys
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import signal, stats

TABLES = {7: ("HOOP", "marks"), 8: ("HOOP", "recaptures"), 9: ("GILL", "marks"), 10: ("GILL", "recaptures")}
ALL_GEARS = 6

# What the scan made of digits that lie on their side.
GLYPHS = {
    **dict.fromkeys(["C", "С", "· C", "J"], (0,)),
    **dict.fromkeys(["П", "Π", "п", "Т", "T"], (1,)),
    **dict.fromkeys(["က", "ಣ"], (3,)),
    **dict.fromkeys(
        ["ro", "ro.", "rO", "rů", "IJ", "ιO", "ю", "Ю", "ъ", "ы", "Ŋ", "v", "D", "D.", "ŭ"], (5,)
    ),
    **dict.fromkeys(["-1", "1-", "~1"], (7,)),
    **dict.fromkeys(["œ", "σo", "∞"], (8,)),
    **dict.fromkeys(["-", "_"], (1, 7)),
    "n": (3, 5),
}
# The scan's own year and length labels show these swaps, and reversed digits: 60 is "09", 2005 is "2002".
LOOKALIKES = {"2": "257", "5": "25", "7": "27", "6": "69", "9": "69"}
AS_SCANNED, LOOKALIKE, ANYTHING = 0.80, 0.17, 0.03
CONFIDENCE = 0.9
VALUES = np.arange(800)


def readings(scanned: str) -> tuple[int, ...]:
    """The numbers that a cell's characters spell; none if they are illegible."""
    if "|" in scanned:  # A number split over two rows: its leading digits, then its last.
        leading, rest = scanned.split("|")
        last = readings(rest) or readings(rest[-1:])
        return tuple(10 * a + b % 10 for a in readings(leading) for b in last)
    if scanned.isascii() and scanned.isdigit():
        return (int(scanned),)
    return GLYPHS.get(scanned, ())


def lookalikes(number: int) -> set[int]:
    """The other numbers that the scan could have turned into this one."""
    spellings = {"".join(digits) for digits in product(*(LOOKALIKES.get(d, d) for d in str(number)))}
    spellings |= {spelling[::-1] for spelling in spellings}
    return {int(spelling) for spelling in spellings if not spelling.startswith("0")} - {number}


def _evidence(read: tuple[int, ...], expected: float) -> np.ndarray:
    """The probability of each value, from the cell's own characters and the level of its neighbours."""
    likelihood = np.full(len(VALUES), ANYTHING / 30)
    for number in read:
        others = lookalikes(number)
        likelihood += np.isin(VALUES, list(others)) * LOOKALIKE / max(len(others), 1)
        likelihood += (number == VALUES) * AS_SCANNED
    # The wide part allows for true steps, such as the one at the smallest size tagged.
    near, wide = (stats.nbinom.pmf(VALUES, n, n / (n + expected + 0.2)) for n in (10, 0.5))
    return likelihood * (0.9 * near + 0.1 * wide)


def _reconcile(total: np.ndarray, parts: list[np.ndarray], other_gears: float) -> list[np.ndarray]:
    """Each cell's distribution, given that the total is the sum of the parts and other gears' catch."""
    remainder = stats.nbinom.pmf(VALUES, 1, 1 / (1 + other_gears))

    def added(terms: list[np.ndarray]) -> np.ndarray:
        result = remainder
        for term in terms:
            result = np.convolve(result, term)[: len(VALUES)]
        return result

    reconciled = [total * added(parts)]
    for i, part in enumerate(parts):
        rest = added(parts[:i] + parts[i + 1 :])
        reconciled.append(part * signal.correlate(total, rest, method="direct")[len(VALUES) - 1 :])
    return [weights / weights.sum() for weights in reconciled]


def _neighbours(cells: pd.DataFrame, values: pd.Series) -> pd.Series:
    """The running median of each table's year along length, carried across gaps."""
    return values.groupby([cells["table"], cells["year"]]).transform(
        lambda row: row.rolling(5, center=True, min_periods=1).median().interpolate(limit_direction="both")
    )


def repair(scan: pd.DataFrame, by_gear: pd.DataFrame) -> pd.DataFrame:
    """Add `count`, `status` and `rule` to the scanned cells. `by_gear` is Table 5."""
    cells = scan[["table", "year", "length", "scanned", "damage"]].fillna("")
    read = cells["scanned"].where(cells["damage"] == "", "").map(readings)
    first = read.map(lambda numbers: numbers[0] if numbers else np.nan)
    expected = _neighbours(cells, first)
    # Where a row is lost, its level is unknown too: take half of the year's catch at that length.
    totals = expected[cells["table"] == ALL_GEARS].set_axis(
        pd.MultiIndex.from_frame(cells.loc[cells["table"] == ALL_GEARS, ["year", "length"]])
    )
    level = pd.Series(totals.loc[pd.MultiIndex.from_frame(cells[["year", "length"]])].to_numpy())
    lost = first.notna().groupby([cells["table"], cells["year"]]).transform("mean") < 0.5
    expected = expected.mask(lost, level / 2)

    # Antennas (PA) detect a tag without measuring its fish, so Table 6 leaves them out.
    caught = by_gear.pivot(index="year", columns="gear", values="captures").drop(columns="PA")
    other_share = 1 - (caught["HOOP"] + caught["GILL"]) / caught.sum(axis=1)
    count = pd.Series(np.nan, index=cells.index)
    for _, group in cells.groupby(["year", "length"]):
        total, *parts = (_evidence(read[i], expected[i]) for i in group.index)
        top = group.index[0]
        checked = bool(read[top])
        if checked:
            reconciled = _reconcile(total, parts, 0.1 + other_share[group["year"].iloc[0]] * expected[top])
        else:
            reconciled = [weights / weights.sum() for weights in (total, *parts)]
        for i, probability in zip(group.index, reconciled, strict=True):
            best = probability.argmax()
            within_counting_noise = np.abs(VALUES - best) <= 1 + np.sqrt(best)
            supported = bool(read[i]) or (checked and not cells.loc[i, "damage"])
            if supported and probability[within_counting_noise].sum() >= CONFIDENCE:
                count[i] = best

    rule = [_rule(*cell) for cell in zip(cells["scanned"], read, count, strict=True)]
    status = np.select([count.isna(), np.array(rule) == ""], ["unknown", "as read"], "repaired")
    return cells.assign(count=count.astype("Int64"), status=status, rule=rule)


def _rule(scanned: str, read: tuple[int, ...], count: float) -> str:
    if np.isnan(count) or scanned == str(int(count)):
        return ""
    if count in read:
        return "split row" if "|" in scanned else "glyph"
    return "lookalike" if any(count in lookalikes(number) for number in read) else "sum"


def counts_table(cells: pd.DataFrame) -> pd.DataFrame:
    """Tables 7 to 10 as the `chub.counts` table."""
    cells = cells[cells["table"] != ALL_GEARS]
    labels = pd.DataFrame(cells["table"].map(TABLES).tolist(), index=cells.index, columns=["gear", "kind"])
    wide = cells.join(labels).pivot(index=["gear", "year", "length"], columns="kind", values="count")
    return wide.rename_axis(columns=None).reset_index()


def against_totals(cells: pd.DataFrame, by_gear: pd.DataFrame) -> pd.DataFrame:
    """By gear and year: the sum of the known cells, the number of unknown ones, and Table 5's total."""
    cells = cells[cells["table"] != ALL_GEARS]
    groups = cells.assign(gear=cells["table"].map(lambda table: TABLES[table][0])).groupby(["gear", "year"])
    sums = groups["count"].agg(transcribed="sum", unknown=lambda counts: counts.isna().sum()).astype(int)
    return sums.reset_index().merge(by_gear.rename(columns={"captures": "printed"}))


def read_scan(folder: Path) -> pd.DataFrame:
    text = dict.fromkeys(["scanned", "damage", "status", "rule"], "str")
    return pd.read_csv(
        folder / "scan.csv", dtype=text | {"count": "Int64"}, keep_default_na=False, na_values={"count": [""]}
    )


def scan_behind(counts: pd.DataFrame, folder: Path) -> pd.DataFrame | None:
    """The scan's cells up to the counts' last year, if nine in ten of the fish in them are the transcription's."""
    scan = read_scan(folder)
    scan = scan[scan["year"] <= counts["year"].max()]
    if scan.empty:
        return None
    keys = ["gear", "year", "length"]
    ours = counts_table(scan).set_index(keys).astype(float)
    theirs = counts.astype({"length": int}).groupby(keys).sum(min_count=1).reindex(ours.index)
    return scan if ours[ours == theirs[ours.columns]].sum(axis=None) >= 0.9 * ours.sum(axis=None) else None


if __name__ == "__main__":
    folder = Path(sys.argv[1]) / "reference"
    repaired = repair(read_scan(folder), pd.read_csv(folder / "captures_by_gear.csv"))
    repaired.to_csv(folder / "scan.csv", index=False)
    counts_table(repaired).to_csv(folder.parent / "counts.csv", index=False)
