import numpy as np
import pandas as pd
import pytest

from stockbook.chapters import salmon
from stockbook.chapters.salmon.labels import BRANCHES, SEASONS, SITES, SIZES
from stockbook.report.scorecard import UNCOMPUTED, UNEXPLAINED

pytestmark = pytest.mark.slow


def test_every_value_that_does_not_come_back_has_its_own_reason(book):
    card = book.scorecard("salmon", "1996")
    assert not card["reason"].isin([UNEXPLAINED, UNCOMPUTED]).any()
    whole = ["Table 9", "Table 10", "Table 17", "Table 19", "Table 21", "Table 22", "Forecast"]
    assert set(
        card.loc[card["source"].isin(whole) | (card["quantity"] == "returns_by_place"), "verdict"]
    ) == {"reproduced"}


def test_branch_returns_differ_only_for_large_southwest_salmon_and_one_misprint(book):
    card = book.scorecard("salmon", "1996").query("quantity == 'returns' and verdict == 'differs'")
    others = card[~card["group"].str.contains("large_southwest|miramichi")]
    assert others[["model", "group"]].to_numpy().tolist() == [["petersen", "large_northwest"]]
    assert {"large_southwest", "large_miramichi", "small_miramichi"} <= set(
        card.query("model == 'schaefer'")["group"]
    )


def test_the_bayesian_returns_exceed_the_catch_and_agree_with_darroch_on_small_salmon(book):
    returns = book.results("salmon", "1996").query("quantity == 'returns'").set_index(["model", "group"])
    assert returns.loc[("bayesian", "large_northwest_early"), "lower"] > 120
    for group in ("small_northwest", "small_southwest"):
        bayesian, darroch = (returns.loc[(model, group), "estimate"] for model in ("bayesian", "darroch"))
        assert bayesian == pytest.approx(darroch, rel=0.2)


def test_1995_starts_from_the_printed_returns_and_says_so(book):
    results = book.results("salmon", "1995").set_index(["quantity", "model", "group"]).sort_index()
    assert results.loc[("total_returns", "printed", "large_miramichi"), "estimate"].item() == pytest.approx(
        32_627
    )
    assert results.loc[("forecast", "kernel", "large_miramichi"), "year"].item() == 1996
    assert "no tagging data for 1995" in book.text("salmon", "1995")


def rows_of(axes, **columns):
    index = pd.MultiIndex.from_product(list(axes.values()), names=list(axes))
    return pd.DataFrame({name: x.ravel().astype(int) for name, x in columns.items()}, index).reset_index()


def test_a_simulated_later_year_builds_from_new_rows_and_recovers_its_returns(scratch, tables, rng):
    season, truth = salmon.simulate_season(
        salmon.Truth(unmarked_run=np.full((2, 2, 2), 900.0), capture=0.15).scaled(10), rng
    )
    new_rows = {
        "tags": rows_of({"size": SIZES, "site": SITES, "season": SEASONS}, tags=season.tags),
        "traps": rows_of(
            {"size": SIZES, "branch": BRANCHES, "season": SEASONS},
            unmarked=season.unmarked,
            tagged_early=season.recaptures[:, :, 0],
            tagged_late=season.recaptures[:, :, 1],
        ),
        "angled_tags": rows_of(
            {"site": SITES},
            tags=season.angling_tags,
            angled_northwest=season.angled[:, 0],
            angled_southwest=season.angled[:, 1],
        ),
        "removals": tables["removals"],
    }
    for name, rows in new_rows.items():
        scratch.write(
            f"data/salmon/{name}.csv", pd.concat([tables[name], rows.assign(year=1997)]).to_csv(index=False)
        )
    densities = "".join(f"{year},NW,A,fry,{2 * (year - 1950)}\n" for year in range(1990, 1998))
    scratch.write("juveniles.csv", f"year,branch,site,age,density\n{densities}")
    scratch.write(
        "params/salmon/1997.yaml",
        "year: 1997\nreplicates: 5000\njuveniles_file: juveniles.csv\n"
        "biology_file: null\nbranch_returns_file: null\nbarriers_file: null\nfence_file: null\n"
        "scenarios: [{name: <b>A&B</b> $x_1$, estuary: 10}]\n",
    )
    scratch.build()

    results = scratch.results("salmon", "1997")
    returns = results.query("quantity == 'returns'").set_index(["model", "group"])
    for model in ("schaefer", "darroch", "petersen", "bayesian"):
        for (z, b), true in np.ndenumerate(truth.sum(axis=-1)):
            row = returns.loc[model, f"{SIZES[z]}_{BRANCHES[b]}"]
            assert row["lower"] < true < row["upper"]
            assert row["estimate"] == pytest.approx(true, rel=0.15)
    assert results.query("quantity == 'forecast'")["year"].tolist() == [1998]
    assert results.query("quantity == 'juvenile_trend'")["estimate"].tolist() == [2]
    text = scratch.text("salmon", "1997")
    assert "<b>A&B</b> $x_1$" in text
    assert "no sex ratios or lengths for 1997" in text
    assert "no barrier counts" in text
