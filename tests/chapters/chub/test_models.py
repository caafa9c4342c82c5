from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from stockbook.chapters import chub

pytestmark = pytest.mark.slow

LENGTHS = np.arange(55.0, 500, 10)


@pytest.fixture(scope="module")
def case(report):
    return chub.edition_case(*report)


@pytest.fixture(scope="module")
def lsmr(case):
    return chub.Lsmr(case)


@pytest.fixture(scope="module")
def mode(lsmr, case):
    return lsmr.mode(case, np.random.default_rng(0), starts=1)


def plain_growth(limit, rate, scale):
    """T1.8 and T1.9, from the gamma distribution function."""
    increment = 10 * np.log(np.exp((limit - LENGTHS) / 10 * (1 - np.exp(-rate))) + 1)
    below = stats.gamma.cdf(LENGTHS[:-1] + 5 - LENGTHS[:, None], increment[:, None] / scale, scale=scale)
    return np.diff(below, prepend=0, append=1)


def plain_table_1(case, v):
    """The chapter's equations, a year at a time: numbers by year and length, and the expected counts."""
    years = case.grid.years
    mortality = v["adult_mortality"] * v["asymptotic_length"] / LENGTHS
    survival = np.exp(-mortality)
    curve = plain_growth(v["asymptotic_length"], v["growth_rate"], v["growth_scale"])
    growth = [curve] * len(years) if case.matrices is None else [*case.matrices, curve]
    shape = v["recruit_cv"] ** -2
    sizes = stats.gamma.pdf(LENGTHS, shape, scale=v["recruit_length"] / shape)
    selectivity = 1 / (
        1 + np.exp(-(LENGTHS - 80 - v["selection_offset"][:, None]) / (10 + v["selection_spread"][:, None]))
    )

    def recruits(year):
        return np.exp(np.interp(year, case.cohorts, v["log_recruits"])) * sizes / sizes.sum()

    untagged, tagged, numbers, expected = np.zeros(45), np.zeros(45), [], []
    for year in range(years[0] - 39, years[0]):
        untagged = ((untagged + recruits(year)) * survival) @ growth[0]
    for t, year in enumerate(years):
        untagged = untagged + recruits(year)
        numbers.append(untagged + tagged)
        rates = (v["capture_rate"] * case.grid.fished)[:, [t]] * selectivity * (1 - survival) / mortality
        rate = rates.sum(axis=0)
        caught = 1 - np.exp(-rate)
        repeats = case.repeat_captures * v["repeat_factor"] * (rate - caught) * numbers[-1]
        expected.append([caught * untagged * rates / rate, (caught * tagged + repeats) * rates / rate])
        known = np.nansum(case.grid.counts[0, :, t], axis=0)
        marks = np.where(case.tagging_sizes[t] < LENGTHS, caught * untagged, np.minimum(known, untagged))
        untagged, tagged = (
            ((untagged - marks) * survival) @ growth[t],
            ((tagged + marks) * survival) @ growth[t],
        )
    return np.array(numbers), np.moveaxis(expected, 0, 2)


def variant(case, name):
    yearly = np.array([plain_growth(370, rate, 5) for rate in np.linspace(0.15, 0.35, 22)])
    changes = {
        "as shipped": {},
        "once a year": {"repeat_captures": False},
        "estimated growth": {"estimate_growth": True},
        "yearly growth": {"matrices": yearly},
    }
    return replace(case, **changes[name])


def near(mode, seed):
    return mode.point + 0.1 * np.random.default_rng(seed).standard_normal(len(mode.point))


@pytest.mark.parametrize("name", ["as shipped", "once a year", "estimated growth", "yearly growth"])
def test_plain_numpy_agrees_with_the_pymc_model(lsmr, case, mode, name):
    case = variant(case, name)
    values = {key: value.to_numpy()[0] for key, value in lsmr.values(case, near(mode, 1)[None]).items()}
    numbers, expected = plain_table_1(case, values)
    # The model integrates growth by quadrature, and caps known releases smoothly.
    assert values["abundance_150mm"] == pytest.approx(numbers[:, LENGTHS > 150].sum(axis=1), rel=1e-3)
    assert values["abundance_200mm"] == pytest.approx(numbers[:, LENGTHS > 200].sum(axis=1), rel=1e-3)
    assert values["expected"][case.fitted] == pytest.approx(expected[case.fitted], rel=5e-3, abs=2e-3)


def test_the_likelihood_is_the_negative_binomial_of_the_known_cells(lsmr, case, mode):
    values = lsmr.values(case, np.array([near(mode, 1), near(mode, 2)]))
    ours, scipys = [], []
    for mean, alpha in zip(values["expected"].to_numpy(), values["dispersion"].to_numpy(), strict=True):
        ours.append(chub.negative_binomial(mean, alpha, case.inputs()).eval(mode="FAST_COMPILE"))
        alpha = alpha[:, None, None]
        scipys.append(stats.nbinom.logpmf(case.grid.counts, alpha, alpha / (alpha + mean))[case.fitted].sum())
    assert np.diff(ours) == pytest.approx(np.diff(scipys))


@pytest.mark.parametrize("name", ["estimated growth", "yearly growth"])
def test_the_written_out_gradient_matches_finite_differences(lsmr, case, mode, name):
    case, point = variant(case, name), near(mode, 3)
    slopes = [
        (lsmr.density(case, point + step)[0] - lsmr.density(case, point - step)[0]) / 2e-5
        for step in 1e-5 * np.eye(len(point))
    ]
    assert lsmr.density(case, point)[1] == pytest.approx(slopes, rel=1e-4, abs=1e-3)


def test_perfect_information_gives_abundance_back(lsmr, mode):
    refit = lsmr.mode(chub.without_noise(mode), np.random.default_rng(0), starts=1)
    truth = mode.values["abundance_150mm"].to_numpy()
    assert refit.values["abundance_150mm"].to_numpy() == pytest.approx(truth, rel=0.05)


def test_simulated_abundance_comes_back_within_a_tenth_under_both_ways_of_counting(lsmr):
    errors = chub.recovery(lsmr, chub.World(), np.random.default_rng(0), rivers=3)
    medians = errors["error"].abs().groupby([errors["counting"], errors["river"]]).median()
    assert len(medians) == 6
    assert medians.max() <= 0.1


def test_one_climb_finds_the_true_rates_and_not_a_lower_peak(lsmr):
    world, rng = chub.World(), np.random.default_rng(1)
    for _ in range(3):
        values = lsmr.mode(chub.simulated_case(world, chub.simulate_river(world, rng), True), rng, 1).values
        for name in ("recruit_length", "adult_mortality", "repeat_factor"):
            assert float(values[name]) == pytest.approx(getattr(world, name), rel=0.15)
        assert 10 + values["selection_spread"].to_numpy() == pytest.approx([45, 18], rel=0.35)


def test_recruits_a_year_younger_are_no_second_mode(lsmr, report):
    params, tables = report
    case, rng = chub.edition_case(params.model_copy(update={"year": 2005}), tables), np.random.default_rng(0)
    mode = lsmr.mode(case, rng, 1)
    # The same fish at half the length: five times as many, and each cohort a year earlier.
    younger = {rv.name: mode.values[rv.name].to_numpy() for rv in lsmr.model.free_RVs}
    recruits = younger["log_recruits"]
    younger["recruit_length"] = younger["recruit_length"] / 2
    younger["log_recruits"] = np.r_[recruits[:3], recruits[4:], recruits[-1]] + np.log(5)
    for name in ("log_early_recruits", "log_later_recruits"):
        younger[name] = younger[name] + np.log(5)
    start, end = mode.point.copy(), 0
    for name, value in younger.items():
        end += value.size
        if name == "recruit_length" or name.endswith("_recruits"):
            start[end - value.size : end] = np.log(value) if name == "recruit_length" else value
    climbed = lsmr.mode(case, rng, 1, near=replace(mode, point=start))
    assert float(climbed.values["recruit_length"]) == pytest.approx(
        float(mode.values["recruit_length"]), rel=0.01
    )


def test_the_counts_alone_correct_a_wrong_growth_curve(lsmr):
    world, rng = chub.World(growth_rate=0.18), np.random.default_rng(2)
    case = chub.simulated_case(world, chub.simulate_river(world, rng), False)
    values = lsmr.mode(replace(case, growth_rate=0.246, estimate_growth=True), rng, 1).values
    assert float(values["growth_rate"]) == pytest.approx(0.18, rel=0.1)


def test_lost_tags_inflate_abundance(lsmr):
    assert chub.recovery(lsmr, chub.World(tag_loss=0.05), np.random.default_rng(0), 1)["error"].median() > 0.1


def test_a_peel_is_the_fit_of_an_earlier_edition(lsmr, case, report):
    params, tables = report
    earlier = chub.edition_case(params.model_copy(update={"year": 2007}), tables)
    peel, edition = (lsmr.mode(c, np.random.default_rng(0), 1).values for c in (case.through(2007), earlier))
    assert peel["abundance_150mm"][:19].to_numpy() == pytest.approx(
        edition["abundance_150mm"].to_numpy(), rel=1e-3
    )
