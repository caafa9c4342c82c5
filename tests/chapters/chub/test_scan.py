import numpy as np
import pandas as pd
import pytest
from tests.support import REPO

from stockbook.chapters.chub import scan

FOLDER = REPO / "data" / "chub" / "reference"
BY_GEAR = pd.read_csv(FOLDER / "captures_by_gear.csv")


def test_tables_3_to_5_add_up_to_their_printed_totals_and_to_each_other():
    by_month, effort = (pd.read_csv(FOLDER / f"{name}.csv") for name in ("captures_by_month", "effort"))
    by_gear = BY_GEAR.pivot(index="year", columns="gear", values="captures")
    assert by_month["captures"].sum() == 81_812
    assert by_gear[["HOOP", "GILL", "PA"]].sum().tolist() == [67_296, 4_306, 9_043]
    assert by_month.groupby("year")["captures"].sum().tolist() == by_gear.sum(axis=1).tolist()
    assert (
        effort[["hoop_catch", "trammel_catch"]].to_numpy().tolist()
        == by_gear[["HOOP", "GILL"]].to_numpy().tolist()
    )
    assert effort.eval("sets == hoop_sets + trammel_sets + other_sets").all()


def test_the_shipped_counts_are_what_the_rule_makes_of_the_scan():
    cells = scan.read_scan(FOLDER)
    repaired = scan.repair(cells, BY_GEAR)
    assert repaired.to_csv(index=False) == cells.to_csv(index=False)
    assert scan.counts_table(repaired).to_csv(index=False) == (FOLDER.parent / "counts.csv").read_text()


def test_known_cells_exceed_a_total_of_table_5_by_little():
    totals = scan.against_totals(scan.read_scan(FOLDER), BY_GEAR)
    assert len(totals) == 43
    assert (totals["transcribed"] - totals["printed"]).clip(lower=0).sum() < 0.001 * totals["printed"].sum()


@pytest.mark.parametrize(
    ("scanned", "expected"),
    [("œ", (8,)), ("ro", (5,)), ("-", (1, 7)), ("10|3", (103,)), ("4.7", ()), ("", ())],
)
def test_readings_of_a_cell(scanned, expected):
    assert scan.readings(scanned) == expected


def test_the_rule_undoes_known_damage_and_does_not_guess_at_a_lost_cell():
    truth = {7: np.array([90, 93, 96, 94, 91, 88, 85]), 8: np.array([9, 8, 8, 7, 8, 9, 8])}
    truth = {6: truth[7] + truth[8], **truth}
    rows = [
        (table, 2002, 150 + 10 * i, str(n), "") for table, row in truth.items() for i, n in enumerate(row)
    ]
    cells = pd.DataFrame(rows, columns=["table", "year", "length", "scanned", "damage"])
    cells.loc[[9, 15], "scanned"] = ["69", "œ"]
    cells.loc[13, "damage"] = "merged"
    repaired = scan.repair(cells, BY_GEAR)
    assert repaired.loc[[9, 15], ["count", "rule"]].to_numpy().tolist() == [[96, "lookalike"], [8, "glyph"]]
    assert repaired["status"].value_counts().to_dict() == {"as read": 18, "repaired": 2, "unknown": 1}


def test_only_the_reports_counts_are_said_to_rest_on_the_scan(report):
    counts = report[1]["counts"]
    assert scan.scan_behind(counts[counts["year"] <= 2005], FOLDER)["year"].max() == 2005
    assert scan.scan_behind(counts.assign(recaptures=counts["recaptures"] // 2), FOLDER) is None
    assert scan.scan_behind(counts.assign(year=counts["year"] + 30), FOLDER) is None
