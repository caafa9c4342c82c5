import numpy as np
import pandas as pd
import pytest

from stockbook.chapters import electrofishing as ef

pytestmark = pytest.mark.slow
PARAMS = ef.CHAPTER.params(year=2003)


@pytest.fixture(scope="module")
def regression(rows):
    return ef.SharedRegression(rows, PARAMS)


@pytest.fixture(scope="module")
def counts(calibration):
    sweeps = ef.with_density(calibration, "as_published")
    return ef.Counts(sweeps, PARAMS).fit(sweeps, "counts")[0]


def test_the_shared_graph_gives_the_posterior_of_a_plain_bambi_fit(regression, rows):
    import bambi as bmb

    some = rows[rows["year"] > 1996]
    plain = bmb.Model(ef.TABLE_4[1], some).fit(
        inference_method="nutpie", chains=4, random_seed=1, progressbar=False
    )
    shared = regression.sample(ef.TABLE_4[1], some, "shared")["posterior"]
    for name in ("Intercept", "log_cpue", "sigma"):
        ours = shared["sigma"] if name == "sigma" else shared["coefficients"].sel(term=name)
        theirs = plain["posterior"][name]
        assert float(ours.mean()) == pytest.approx(float(theirs.mean()), abs=0.15 * float(theirs.std()))
        assert float(ours.std()) == pytest.approx(float(theirs.std()), rel=0.1)


def test_a_simulated_survey_gives_back_its_densities(regression, counts):
    rng = np.random.default_rng(1)
    fieldwork = ef.estimate_removals(ef.simulate_sites(rng, sites=120))
    calibration = ef.without_zeros(ef.with_density(fieldwork, "as_described"))
    line, _ = regression.fit(calibration, "simulated")
    survey = ef.flag_survey(ef.simulate_sites(rng, sites=400), calibration)
    sites, means = ef.predict_survey(survey, line, counts, rng)
    assert 0.92 < sites["true_density"].between(sites["lower"], sites["upper"]).mean() < 0.98
    assert 0.42 < (sites["true_density"] < sites["estimate"]).mean() < 0.58
    truth = sites.groupby(["year", "age"])["true_density"].mean()
    np.testing.assert_allclose(means["estimate"], truth, rtol=0.1)
    np.testing.assert_allclose(means["estimate"], sites.groupby("age")["mean"].mean())


def test_a_longer_empty_sweep_leaves_room_for_fewer_fish(regression, counts, rows):
    survey = pd.DataFrame(
        {"site": list("abc"), "year": 2004, "age": "parr", "electrofisher": "12B", "effort": [200, 1200, 200]}
    ).assign(cpue_catch=[0, 0, 4])
    line, _ = regression.fit(rows, "line")
    sites, _ = ef.predict_survey(ef.flag_survey(survey, rows), line, counts, np.random.default_rng(1))
    short, long, caught = sites.to_dict("records")
    assert short["lower"] == long["lower"] == 0 < caught["lower"]
    assert 0 < long["estimate"] < short["estimate"] < caught["estimate"]
    assert long["estimate"] < rows.loc[rows["age"] == "parr", "density"].min() / 2
    assert long["upper"] < short["upper"] < caught["upper"]


def test_the_models_score_on_one_scale(regression, counts, rows):
    """Each predictive density integrates to 1 over log10 density."""
    grid = np.linspace(0, 3, 301)
    sweep = rows.iloc[[20] * len(grid)].assign(log_density=grid)
    for predictor in (regression.fit(rows, "line")[0], counts):
        heights = np.exp(predictor.log_score(sweep, np.random.default_rng(1)))
        assert np.trapezoid(heights, grid) == pytest.approx(1, abs=0.01)


def test_site_and_year_effects_are_recovered_but_not_for_a_site_left_out(rows):
    rng = np.random.default_rng(1)
    shifts = 0.3 * (rows["year"] == 1997) - 0.3 * (rows["site"] == "40") + 0.3 * (rows["site"] == "74")
    simulated = rows.assign(log_density=rng.normal(0.8 + 0.7 * rows["log_cpue"] + shifts, 0.1))
    line, _ = ef.SiteAndYear(simulated, PARAMS).fit(simulated[simulated["site"] != "74"], "effects")
    years, sites = (line.effects[name].levels.mean() for name in ("year", "site"))
    assert years["1997"] - years.median() == pytest.approx(0.3, abs=0.08)
    assert sites["40"] - sites.median() == pytest.approx(-0.3, abs=0.08)
    assert sites["74"] == pytest.approx(0, abs=0.02)
    assert line.intercept.mean() == pytest.approx(0.8, abs=0.1)
    # A new year's error is common to its sites, so that their predictions move together.
    draws = line.draw(rows.iloc[:2].assign(site=["new", "newer"], year=2010), rng)
    assert np.corrcoef(draws.T)[0, 1] > 0.2
