import numpy as np
import pandas as pd
import pytest

from stockbook.chapters import salmon


@pytest.fixture(scope="module")
def history(tables):
    return salmon.history(tables["river_returns"])["returns"]


@pytest.fixture(scope="module")
def forecast(history):
    return salmon.kernel_forecast(salmon.pairs(history), 44_377)


def test_forecast_matches_the_report(forecast):
    assert forecast.mode == pytest.approx(29_933, rel=0.04)
    assert forecast.quantile([0.05, 0.95]) == pytest.approx([13_114, 51_274], rel=0.04)
    assert 1 - forecast.probability_below(23_600) == pytest.approx(0.72, abs=0.06)


def test_hindcasts_match_the_forecasts_of_1992_to_1996(history):
    published = [29_000, 18_315, 28_200, 30_040, 30_507]
    assert salmon.hindcasts(history).loc[1992:, "kernel"].tolist() == pytest.approx(published, rel=0.04)


def test_a_hindcast_sees_nothing_of_its_own_year_or_later(history):
    altered = history.copy()
    altered.loc[1990:] *= 3
    before, after = (salmon.hindcasts(h).drop(columns="actual") for h in (history, altered))
    pd.testing.assert_frame_equal(before.loc[:1990], after.loc[:1990])
    assert (before.loc[1991] != after.loc[1991]).all()


def test_a_gap_in_the_years_makes_no_false_pair(history):
    pairs = salmon.pairs(history.drop(1980))
    assert len(pairs) == 23
    assert not {1980, 1981} & set(pairs.index)


def test_uncertain_small_returns_widen_the_forecast_of_a_strong_relation(rng):
    small = np.exp(rng.normal(11, 0.5, 60))
    past = pd.DataFrame({"small": small, "large": 0.5 * small * np.exp(rng.normal(0, 0.05, 60))})
    known = salmon.kernel_forecast(past, 60_000)
    vague = salmon.kernel_forecast(past, np.append(60_000 * np.exp(rng.normal(0, 0.3, 500)), np.nan))
    assert known.mode == pytest.approx(30_000, rel=0.1)
    assert np.ptp(vague.quantile([0.05, 0.95])) > 2 * np.ptp(known.quantile([0.05, 0.95]))


def test_skill_is_three_quarters_when_log_errors_are_half_the_means(rng):
    errors = rng.normal(size=12)
    past = pd.DataFrame({"actual": 1.0, "kernel": np.exp(errors / 2), "five_year_mean": np.exp(errors)})
    assert salmon.skill(past, rng) == pytest.approx([0.75] * 3)


def test_scenarios_rank_as_in_table_24(forecast, params):
    ranks = salmon.scenario_risks(forecast, params)[list(salmon.AREAS)].rank()
    assert ranks["northwest"].tolist() == ranks["miramichi"].tolist() == [1, 2, 3, 4, 5, 6]
    assert ranks["southwest"].tolist() == [1, 3, 2, 4, 5, 6]


def test_risk_agrees_with_counting_simulated_shortfalls(forecast, params, rng):
    returns, eggs = forecast.quantile(rng.random(100_000)), rng.normal(6168, 0.14 * 6168, 100_000)
    short = [
        ((returns - 500) * habitat / 53.5 - harvest) * eggs < needed
        for habitat, harvest, needed in ((16.8, 1000, 41e6), (36.7, 4000, 88e6))
    ]
    scenario = salmon.Scenario(name="test", estuary=500, northwest=1000, southwest=4000)
    counted = np.mean([*short, short[0] | short[1]], axis=1)
    assert salmon.shortfall_risk(forecast, scenario, params) == pytest.approx(counted, abs=0.005)


def test_the_curve_rises_from_the_risk_of_no_harvest(forecast, params):
    curve = salmon.risk_curve(forecast, params)
    assert curve[0] == salmon.scenario_risks(forecast, params).loc[1, "miramichi"]
    assert (curve.diff().dropna() > 0).all()
