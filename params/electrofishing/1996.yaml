# Electrofishing. A key that is left out takes its default: see docs/reference.md.

# No sweep after this year is used, in either table.
year: 1996

# Closed sites that had a quick sweep and then removal passes.
calibration_file: data/electrofishing/calibration.csv

# Sites that had only a quick sweep, to be turned into densities. The 2003 edition has an example.
survey_file: null

# as_published leaves the fish of the quick sweep out of a density, as the report's tables do.
# as_described counts them, as its methods do. Least squares is run on both; the rest follows this key.
response: as_published

# The slow studies: the count model, and refits of the Bayesian models without each of `folds` sets of sites.
count_model: false
jackknife: false
folds: 10

seed: 1
