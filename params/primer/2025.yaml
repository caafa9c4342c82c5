# The primer reads no data. Every fish in it is simulated, and `year` only labels the last simulated year.
year: 2025
seed: 1 # another seed gives another lake

years: 12
typical_marks: 60
catchability: 0.08 # the share of the fish caught in a typical year
catchability_sd: 0.2 # its variation between years, on the logit scale
