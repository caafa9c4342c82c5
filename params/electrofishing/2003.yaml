# Electrofishing. A key that is left out takes its default: see docs/reference.md.

# No sweep after this year is used, in either table.
year: 2003

# Closed sites that had a quick sweep and then removal passes.
calibration_file: data/electrofishing/calibration.csv

# Sites that had only a quick sweep. This example is SIMULATED: name your own file, or null for none.
survey_file: data/electrofishing/simulated_survey.csv

# as_published leaves the fish of the quick sweep out of a density, as the report's tables do.
# as_described counts them, as its methods do. Least squares is run on both; the rest follows this key.
response: as_published

# The slow studies: the count model, and refits of the Bayesian models without each of `folds` sets of sites.
count_model: true
jackknife: true
folds: 10

seed: 1
