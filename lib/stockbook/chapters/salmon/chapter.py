"""What the book knows of the salmon chapter."""

from stockbook.chapter import Chapter, Report
from stockbook.chapters.salmon.data import TABLES
from stockbook.chapters.salmon.params import SalmonParams
from stockbook.chapters.salmon.validation import check

CHAPTER = Chapter(
    name="salmon",
    title="Miramichi Atlantic salmon",
    question="Did enough salmon spawn in the Miramichi, and how many can be taken next year?",
    order=4,
    params=SalmonParams,
    tables=TABLES,
    check=check,
    report=Report(
        citation=(
            "Chaput, G., D. Moore, J. Hayward, C. Ginnish, B. Dube and M. Hambrook. 1997. Stock status of "
            "Atlantic salmon (Salmo salar) in the Miramichi River, 1996. DFO Canadian Stock Assessment "
            "Secretariat Research Document 97/20."
        ),
        year=1996,
        digest="1cc92b0b49f13b77",
        fixed=(
            "tag_loss_min",
            "tag_loss_max",
            "keep_impossible",
            "pool_seasons",
            "requirement_northwest",
            "requirement_southwest",
            "requirement_miramichi",
            "habitat_northwest",
            "habitat_southwest",
            "large_spawners_required",
            "eggs_per_spawner",
            "eggs_per_spawner_cv",
            "scenarios",
        ),
    ),
    glossary={
        "Conservation requirement": "The eggs that a river needs each year: 2.4 for each square metre of "
        "rearing habitat on the Miramichi.",
        "Darroch estimator": "A stratified mark-recapture estimate that solves for a capture probability in "
        "each stratum. It assumes little, and needs many recaptures.",
        "Egg deposition": "The eggs carried by the fish that survive to spawn.",
        "Emigration rate": "The share of fish tagged in one branch of a river that go up the other.",
        "Escapement": "The fish that escape the fisheries and other removals, and are left to spawn.",
        "Hindcast": "A forecast of a past year, made from only what was known before it.",
        "Kernel density": "A smooth distribution made by centring a small bell curve on each observation.",
        "Large salmon": "An Atlantic salmon of 63 cm or more, usually with two or more winters at sea.",
        "Returns": "The adult fish that come back to a river in a year.",
        "Schaefer estimator": "A stratified mark-recapture estimate that "
        "weights each recapture by the tagging "
        "and capture rates of its strata. It is sound if either rate is constant.",
        "Small salmon": "An Atlantic salmon under 63 cm, "
        "usually with one winter at sea; also called a grilse.",
        "Smolt": "A young salmon on its first journey to sea.",
    },
)
