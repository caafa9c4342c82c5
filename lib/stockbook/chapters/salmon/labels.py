"""The labels by which fish are sorted, in the order of the arrays' axes."""

SIZES = ("small", "large")
SEASONS = ("early", "late")
BRANCHES = ("northwest", "southwest")
RIVER = "miramichi"
AREAS = (*BRANCHES, RIVER)
#: Where tags are placed: the lower traps of each branch, and the Southwest's recapture trap.
SITES = (*BRANCHES, "millerton")

#: The shortest series to which the forecast is fitted.
FEWEST_PAIRS = 10
