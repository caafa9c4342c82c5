import numpy as np
import pytest

from stockbook.estimators import darroch, darroch_by_stratum, petersen, pool, schaefer, schaefer_by_stratum

RUN = np.array([20_000, 30_000, 10_000])
MOVEMENT = np.array([[0.7, 0.2, 0.1], [0.1, 0.7, 0.2], [0.0, 0.2, 0.8]])
TAGGING = np.array([0.05, 0.10, 0.20])
CAPTURE = np.array([0.10, 0.20, 0.15])


def expected_counts(tagging=TAGGING, capture=CAPTURE, movement=MOVEMENT):
    marked = RUN * tagging
    return marked, RUN @ movement * capture, marked[:, None] * movement * capture


def test_schaefer_matches_a_sum_worked_by_hand():
    fit = schaefer([100, 200], [50, 120], [[8, 2], [2, 18]])
    assert fit.by_stratum == pytest.approx([8 * 10 * 5 + 2 * 10 * 5, 2 * 10 * 6 + 18 * 10 * 6])
    assert fit.estimate == pytest.approx(1700)


def test_darroch_is_exact_on_expected_counts_where_schaefer_is_biased():
    assert darroch(*expected_counts()).by_stratum == pytest.approx(RUN @ MOVEMENT)
    assert schaefer(*expected_counts()).estimate < 0.99 * RUN.sum()


@pytest.mark.parametrize("constant", [{"tagging": 0.1}, {"capture": 0.1}])
def test_schaefer_is_exact_when_either_rate_is_constant(constant):
    assert schaefer(*expected_counts(**constant)).estimate == pytest.approx(RUN.sum())


def test_darroch_takes_more_tagging_than_recovery_strata_and_the_reverse():
    movement = np.array([[0.9, 0.1], [0.5, 0.5], [0.2, 0.8]])
    marked, caught, recaptures = expected_counts(capture=CAPTURE[:2], movement=movement)
    tall, wide = darroch(marked, caught, recaptures), darroch(caught, marked, recaptures.T)
    assert tall.by_stratum == pytest.approx(RUN @ movement)
    assert wide.estimate == pytest.approx(RUN.sum())
    assert (tall.strata, wide.strata) == ("recovery", "tagging")


@pytest.mark.parametrize("estimator", [schaefer, darroch])
def test_pooling_everything_gives_petersen_and_its_standard_error(estimator):
    counts = expected_counts()
    fit = estimator(*pool(*counts, tagging=[[0, 1, 2]], recovery=[[0, 1, 2]]))
    pooled = petersen(*(part.sum() for part in counts))
    assert (fit.estimate, fit.standard_error) == pytest.approx((pooled.estimate, pooled.standard_error))


@pytest.mark.parametrize(("estimator", "capture"), [(darroch, CAPTURE), (schaefer, 0.15)])
def test_intervals_cover_in_repeated_sampling(estimator, capture):
    rng = np.random.default_rng(2)
    fits = []
    for _ in range(200):
        moved = rng.multinomial(RUN, MOVEMENT)
        tagged = rng.binomial(moved, TAGGING[:, None])
        recaptures = rng.binomial(tagged, capture)
        caught = recaptures.sum(axis=0) + rng.binomial((moved - tagged).sum(axis=0), capture)
        fits.append(estimator(tagged.sum(axis=1), caught, recaptures))
    spread = np.std([fit.estimate for fit in fits])
    assert np.mean([fit.standard_error for fit in fits]) == pytest.approx(spread, rel=0.15)
    assert np.mean([fit.lower <= RUN.sum() <= fit.upper for fit in fits]) == pytest.approx(0.95, abs=0.04)


def test_pooling_rescues_a_stratum_without_recaptures():
    counts = [100, 20, 200], [50, 120], [[8, 2], [0, 0], [2, 18]]
    with pytest.raises(ValueError, match="tagging stratum 2 has no recaptures"):
        schaefer(*counts)
    pooled = pool(*counts, tagging=[[0, 1], [2]])
    assert schaefer(*pooled) == schaefer([120, 200], [50, 120], [[8, 2], [2, 18]])


@pytest.mark.parametrize("groups", [[[0], [1]], [[0, 1], [1, 2]], [[0, 1, 2], []], [[0, 1, 3]]])
def test_pooling_must_use_each_stratum_once(groups):
    with pytest.raises(ValueError, match="each index from 0 to 2 once"):
        pool(*expected_counts(), tagging=groups)


@pytest.mark.parametrize(
    ("counts", "cause"),
    [
        (([100, 200], [50, 60], [[2, 4], [3, 6]]), "singular"),
        (([100, 200], [50, 60], [[2, 0], [3, 0]]), "singular"),
        (([100, 0], [50, 60], [[2, 1], [0, 0]]), "tagging stratum 2 has no fish"),
        (([100, 400], [50, 60], [[5, 10], [0, 20]]), "probability of -0.05 in recovery stratum 1"),
        (([102, 200], [50, 60], [[4, 10], [0, 20]]), "probability of 2 in recovery stratum 1"),
        (([100, 200], [50, 60], [[4, 10], [0, 20]]), "outside 0 to 1"),
    ],
)
def test_darroch_names_why_it_has_no_admissible_solution(counts, cause):
    with pytest.raises(ValueError, match=cause):
        darroch(*counts)


@pytest.mark.parametrize("estimator", [schaefer, darroch])
@pytest.mark.parametrize(
    ("counts", "cause"),
    [
        (([10, 20], [5], [[1, 2], [3, 4]]), "shape"),
        (([10, 20], [5, 9], [[1, 2], [3]]), "equally long"),
        (([2, 20], [5, 9], [[1, 2], [3, 4]]), "more recaptures than fish marked"),
        (([10, 20], [3, 9], [[1, 2], [3, 4]]), "must include the recaptures"),
        (([10, 20], [5, np.nan], [[1, 2], [3, 4]]), "caught must hold counts"),
        (([10, 20], [5, 9], [[0, 0], [0, 0]]), "no recaptures"),
        ((10, 5, 1), "one count for each stratum"),
    ],
)
def test_impossible_counts_name_their_cause(estimator, counts, cause):
    with pytest.raises(ValueError, match=cause):
        estimator(*counts)


@pytest.mark.parametrize(
    ("batch", "single"), [(schaefer_by_stratum, schaefer), (darroch_by_stratum, darroch)]
)
def test_replicates_agree_with_single_estimates_and_mark_the_undefined(batch, single):
    marked, caught = np.array([100.0, 200.0]), np.array([50.0, 120.0])
    recaptures = np.array([[[8.0, 2], [2, 18]], [[0, 2], [0, 18]]])
    fish = batch(marked, caught, recaptures)
    assert fish[0] == pytest.approx(single(marked, caught, recaptures[0]).by_stratum)
    assert np.isnan(fish[1]).all()
