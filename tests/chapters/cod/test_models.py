from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import multinomial

from stockbook.chapters import cod

pytestmark = pytest.mark.slow

PLAN = cod.Programme.planned([("A", 2001, 1, 400, True), ("B", 2002, 3, 300, False)], 2002)
RATES = {"reporting_rate": 0.7, "natural_mortality": 0.3, "tagging_mortality": 0.2, "vulnerability": 2}


def chances(fishing):
    """Each tag's chance of return, stepped through the months one at a time."""
    found = np.zeros((2, 24))
    for cohort, (first, alive) in enumerate([(0, np.exp(-0.2)), (14, 1)]):
        for month in range(first, 24):
            capture = fishing / 12 * (2 if month == first else 1)
            died = alive * (1 - np.exp(-capture - 0.025))
            found[cohort, month] = 0.7 * died * capture / (capture + 0.025)
            alive -= died
    return found


@pytest.mark.parametrize("months", [12, 24])
@pytest.mark.parametrize("by_cohort", [True, False])
def test_the_likelihood_is_multinomial_in_the_months_seen(by_cohort, months):
    programme = cod.simulated(PLAN, cod.Truth(np.full(24, 0.8), **RATES), np.random.default_rng(0))
    if not by_cohort:
        programme = replace(programme, returns=0 * programme.returns, unassigned=programme.totals)
    priors = {name: cod.Prior(value) for name, value in RATES.items()}
    model = cod.bayesian_model(programme, priors)
    for name, values in cod.model_data(programme, priors, until=2000 + months // 12).items():
        model[name].set_value(values)

    def modelled(fishing):
        point = {"fishing_mortality": np.full(24, fishing), "standardized": np.zeros(4)}
        return model["likelihood"].eval({model[name]: x for name, x in point.items()}, mode="FAST_COMPILE")

    def expected(fishing):
        groups = zip(PLAN.tags, programme.returns, chances(fishing), strict=True)
        if not by_cohort:
            groups = [(700, programme.totals, PLAN.tags @ chances(fishing) / 700)]
        return sum(
            multinomial.logpmf(
                [*seen[:months], n - seen[:months].sum()], n, [*p[:months], 1 - p[:months].sum()]
            )
            for n, seen, p in groups
        )

    assert modelled(0.9) - modelled(0.4) == pytest.approx(expected(0.9) - expected(0.4))
