"""Tests of whether all tags are equally likely to be seen again."""

import pandas as pd
from scipy import stats


def recovery_tests(recoveries: pd.DataFrame) -> pd.DataFrame:
    """Pearson's tests of early against late tags at the traps, and of each site against Millerton upriver."""
    rows = recoveries.set_index(["recovered", "size", "season", "site"])[["seen", "not_seen"]]
    tests = {}
    for key in rows.index:
        recovered, size, season, site = key
        other = (
            (recovered, size, "late", site)
            if recovered == "traps"
            else (recovered, size, season, "millerton")
        )
        if other == key or other not in rows.index:
            continue
        counts = rows.loc[[key, other]].to_numpy(float)
        if counts.sum(axis=0).all() and counts.sum(axis=1).all():
            pearson, yates = (stats.chi2_contingency(counts, correction=flag) for flag in (False, True))
            rates = counts[:, 0] / counts.sum(axis=1)
            tests[f"{size}_{site}_{season}"] = (*key, *rates, pearson.statistic, pearson.pvalue, yates.pvalue)
    columns = [*rows.index.names, "rate", "other_rate", "chi_square", "p_value", "corrected_p_value"]
    return pd.DataFrame.from_dict(tests, orient="index", columns=columns)
