"""The chance that next year's large salmon fall short of the egg requirement, after a harvest."""

import numpy as np
import pandas as pd

from stockbook.chapters.salmon.eggs import unsampled_eggs_per_fish
from stockbook.chapters.salmon.forecast import Forecast
from stockbook.chapters.salmon.labels import AREAS
from stockbook.chapters.salmon.params import SalmonParams, Scenario
from stockbook.chapters.salmon.tagging import Array


def shortfall_risk(forecast: Forecast, scenario: Scenario, params: SalmonParams) -> Array:
    """The risks to the Northwest, the Southwest and the river, which fails if either branch does."""
    habitat = np.array([params.habitat_northwest, params.habitat_southwest])
    eggs_needed = 1e6 * np.array([params.requirement_northwest, params.requirement_southwest])
    spawners = eggs_needed / unsampled_eggs_per_fish(params)[:, None]
    harvest = np.array([scenario.northwest, scenario.southwest])
    returns_needed = scenario.estuary + (spawners + harvest) / (habitat / habitat.sum())
    with_river = np.column_stack([returns_needed, returns_needed.max(axis=1)])
    return forecast.probability_below(with_river).mean(axis=0)


def scenario_risks(forecast: Forecast, params: SalmonParams) -> pd.DataFrame:
    """Each scenario's harvest and risks, numbered from 1."""
    rows = [(each.name, each.total, *shortfall_risk(forecast, each, params)) for each in params.scenarios]
    return pd.DataFrame(rows, columns=["name", "harvest", *AREAS], index=range(1, len(rows) + 1))


def risk_curve(forecast: Forecast, params: SalmonParams) -> pd.Series:
    """The river's risk against a harvest in the estuary, which falls on both branches alike."""
    most = max(forecast.mode / 2, 1.1 * max(scenario.total for scenario in params.scenarios))
    harvests = np.linspace(0, min(most, 1e6), 101).round().astype(int).tolist()
    risks = [shortfall_risk(forecast, Scenario(name="curve", estuary=fish), params)[-1] for fish in harvests]
    return pd.Series(risks, index=harvests)
