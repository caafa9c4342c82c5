"""What the book needs to know of the primer. It has no report and no tables."""

from stockbook.chapter import Chapter
from stockbook.chapters.primer.params import PrimerParams

CHAPTER = Chapter(
    name="primer",
    title="A primer on counting fish",
    question="How can a few marked fish tell us how many there are? Start here, with simulated fish.",
    order=0,
    params=PrimerParams,
    glossary={
        "Closed population": "One that no fish joins or leaves between marking and recapture.",
        "Partial pooling": "Drawing each group's estimate towards the others, most where its own data are "
        "few.",
        "Petersen estimate": "The fish marked, divided by the share of a later catch that carries marks.",
    },
)
