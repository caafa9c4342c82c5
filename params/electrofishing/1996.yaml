# The calibration after its first four years, all with electrofisher 11A.
year: 1996

# Closed sites that had a quick sweep and then removal passes. Rows after `year` are not read.
calibration_file: data/electrofishing/calibration.csv

# Sites that had only a quick sweep. This example is SIMULATED: name your own file, or null for none.
survey_file: data/electrofishing/simulated_survey.csv

# as_published leaves the fish of the quick sweep out of a density, as the report's tables do.
# as_described counts them, as its methods do. Least squares is run on both; the rest follows this key.
response: as_published

# Refit the three Bayesian models without each of `folds` sets of sites. This is the slow step.
compare_on_held_out_sites: false
folds: 10

seed: 1
draws: 1000
chains: 4
