import numpy as np
import pytest

from stockbook.chapters import primer


def test_a_fair_catch_has_the_hypergeometric_mean_and_variance():
    recaptures = primer.repeat_experiment(1000, 200, 400, np.random.default_rng(0))
    assert recaptures.mean() == pytest.approx(80, rel=0.01)
    assert recaptures.var() == pytest.approx(400 * 0.2 * 0.8 * 600 / 999, rel=0.08)


def test_shy_fish_are_recaptured_less():
    recaptures = primer.repeat_experiment(100_000, 2000, 500, np.random.default_rng(0), shy=0.5)
    assert recaptures.mean() == pytest.approx(500 * 1000 / 99_000, rel=0.03)


def test_the_lake_is_caught_at_its_catchability_and_ends_without_marks():
    params = primer.CHAPTER.params(year=2000, years=50, catchability=0.3, catchability_sd=0)
    lake = primer.simulate_lake(params, np.random.default_rng(0))
    assert lake["caught"].sum() / lake["abundance"].sum() == pytest.approx(0.3, rel=0.02)
    assert lake["recaptured"].sum() / lake["marked"].sum() == pytest.approx(0.3, rel=0.1)
    assert list(lake.index[lake["marked"] == 0]) == [2000]


@pytest.mark.slow
def test_the_grid_posterior_without_its_prior_peaks_at_petersens_estimate():
    posterior = primer.grid_posterior(300, 250, 14)
    assert posterior.sum() == pytest.approx(1)
    assert (posterior * posterior.index).idxmax() == 300 * 250 // 14


def test_pooling_narrows_the_intervals_and_still_finds_the_truth(book):
    results = book.results("primer", "2025").set_index(["model", "year"])
    truth, pooled, alone = (
        results.loc["truth", "estimate"],
        results.loc["hierarchical"],
        results.loc["petersen"],
    )
    assert truth.between(pooled["lower"], pooled["upper"]).mean() >= 0.75
    assert (pooled["upper"] / pooled["lower"]).median() < (alone["upper"] / alone["lower"]).median()
    assert 2025 in pooled.index.difference(alone.index)


def test_the_page_says_simulated_and_leads_to_every_chapter(book):
    page = book.page("primer/2025.html")
    assert "simulated" in page.select_one("div.answer").text
    linked = {link["href"].split("/")[1] for link in page.select("table a[href^='../']")}
    assert linked >= {"bass", "electrofishing", "cod", "salmon", "chub"}
