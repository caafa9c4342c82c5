from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import poisson

from stockbook.chapters import cod

PLAN, TRUTH = cod.EXAMPLE_PLAN, cod.EXAMPLE_TRUTH
START = cod.Rates(1, 0.2, 0.15)


@pytest.fixture(scope="module")
def large():
    """So many tags that chance hardly matters."""
    return cod.simulated(replace(PLAN, tags=40 * PLAN.tags), TRUTH, np.random.default_rng(0))


def test_equation_6_is_the_poisson_likelihood_with_harvest_profiled_out(large):
    def equation_4(rate):
        rates = START.but(reporting_rate=rate)
        expected = rate * cod.harvest_rate(large, rates) * cod.pope(large, rates)[0]
        return poisson.logpmf(large.returns, expected)[large.at_large].sum()

    low, high = (cod.log_likelihood(large, START.but(reporting_rate=rate)) for rate in (0.35, 0.6))
    assert high - low == pytest.approx(equation_4(0.6) - equation_4(0.35))


def test_median_of_200_programmes_of_the_reports_size_is_within_5_percent(report, rates):
    truth = cod.Truth(cod.fishing_mortality(report, rates["simple"]), 0.161, 0.2, 0.05)
    estimates = cod.recovery(report, truth, "simple", "as_tabulated", 200, np.random.default_rng(0))
    assert estimates.count() == 200
    assert estimates.median() == pytest.approx(0.161, rel=0.05)


@pytest.mark.parametrize(("rate", "times_the_tags"), [(0.06, 5), (0.7, 1)])
def test_recovers_a_rate_far_from_the_reports(rate, times_the_tags):
    # The estimator runs high when returns are few, so the low rate gets more tags.
    plan = replace(PLAN, tags=times_the_tags * PLAN.tags)
    truth = replace(TRUTH, reporting_rate=rate, vulnerability=1)
    estimates = cod.recovery(plan, truth, "simple", "as_printed", 25, np.random.default_rng(0))
    assert estimates.median() == pytest.approx(rate, rel=0.05)


def test_refined_model_recovers_all_three_rates(large):
    found = cod.fit_refined(large, START.but(tagging_mortality=0))
    assert found.reporting_rate == pytest.approx(TRUTH.reporting_rate, rel=0.04)
    assert found.tagging_mortality == pytest.approx(TRUTH.tagging_mortality, abs=0.03)
    assert found.vulnerability == pytest.approx(TRUTH.vulnerability, rel=0.08)
    assert cod.at_limits(large, found, ["reporting_rate", *cod.refinements(large)]) == []


def test_returns_of_unknown_cohort_still_deplete_the_tagged_fish(large):
    known = np.random.default_rng(0).binomial(large.returns, 0.6)
    partly = replace(large, returns=known, unassigned=(large.returns - known).sum(axis=0))
    found = cod.fit_simple(partly, START.but(vulnerability=TRUTH.vulnerability))
    assert found.reporting_rate == pytest.approx(TRUTH.reporting_rate, rel=0.04)


@pytest.mark.parametrize("stressed", [True, False])
def test_tagging_mortality_is_held_unless_cohorts_differ_in_stress(large, stressed):
    alike = replace(large, stressed=np.full(6, stressed))
    assert cod.refinements(alike) == ["vulnerability"]
    assert cod.fit_refined(alike, START).tagging_mortality == START.tagging_mortality


def test_an_estimate_that_stops_at_a_limit_is_named(large):
    reversed_stress = replace(large, stressed=~large.stressed)
    found = cod.fit_refined(reversed_stress, START)
    assert cod.at_limits(reversed_stress, found, cod.refinements(large)) == ["tagging_mortality"]


def test_profile_peaks_at_the_estimate(large):
    found = cod.fit_refined(large, START)
    heights = cod.profile(large, found, cod.refinements(large))
    assert np.isfinite(heights).all()
    assert heights.idxmax() == found.reporting_rate


def test_residuals_show_vulnerability_until_it_is_modelled(large):
    simple = cod.deviance_residuals(large, cod.fit_simple(large, START))
    refined = cod.deviance_residuals(large, cod.fit_refined(large, START))
    assert simple.query("first_month")["residual"].min() > 5
    assert refined["residual"].std() == pytest.approx(1, abs=0.25)


def test_totals_are_refused(report):
    with pytest.raises(ValueError, match="two or more cohorts"):
        cod.fit_simple(report, START)
