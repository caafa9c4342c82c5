"""Dates as people write them in English and French."""

import datetime as dt
import re
import unicodedata
from functools import lru_cache

from stockbook.errors import Problem
from stockbook.tables.options import how_to_say

ORDERS = ("dmy", "mdy", "ymd")
MONTH_NAMES = (
    "january janvier",
    "february fevrier",
    "march mars",
    "april avril",
    "may mai",
    "june juin",
    "july juillet",
    "august aout",
    "september septembre",
    "october octobre",
    "november novembre",
    "december decembre",
)
WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun|lun|mardi|mer|jeu|ven|sam|dim)[a-z]*\.?,?\s+")
TIME = re.compile(r"[\st,]+\d{1,2}[:h]\d{2}(:\d{2}([.,]\d+)?)?\s*([ap]\.?m\.?)?\s*(z|utc|[+-]\d{2}:?\d{2})?$")
FILLERS = {"st", "nd", "rd", "th", "er", "of", "le"}
EXCEL_EPOCH = dt.date(1899, 12, 30)


def month_number(word: str) -> int | None:
    word = _plain(word).rstrip(".")
    months = [
        number
        for number, names in enumerate(MONTH_NAMES, start=1)
        if len(word) >= 3 and any(name.startswith(word) for name in names.split())
    ]
    return months[0] if len(months) == 1 else None


def _plain(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))


@lru_cache(maxsize=30_000)
def read_date(cell: str, order: str, year: int | None) -> dt.date | None:
    """The date under one order of day, month and year. `year` is the row's, for a cell that has none."""
    text = TIME.sub("", WEEKDAY.sub("", _plain(cell[:80])))
    if re.fullmatch(r"\d{5}(\.\d+)?", text, re.ASCII):
        # A spreadsheet's day count has two possible epochs, so only the row's year can vouch for it.
        return EXCEL_EPOCH + dt.timedelta(days=int(float(text))) if year else None
    if re.fullmatch(r"\d{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    if re.search(r"[^a-z0-9\s,./'-]", text):
        return None
    parts = [part for part in re.findall(r"[a-z]+|[0-9]+", text) if part not in FILLERS]
    if len(parts) == 3 and len(parts[0]) == 4 and parts[0].isdigit():
        order = "ymd"
    elif parts and parts[0].isalpha():
        order = "mdy"
    elif len(parts) > 1 and parts[1].isalpha() and (order == "mdy" or len(parts) == 2 or len(parts[2]) == 4):
        order = "dmy"
    if len(parts) == 2 and year:
        parts.insert(order.index("y"), str(year))
    if len(parts) != 3:
        return None
    named = dict(zip(order, parts, strict=True))
    month = int(named["m"]) if named["m"].isdigit() else month_number(named["m"])
    try:
        return dt.date(_full_year(named["y"], year), month or 0, int(named["d"]))
    except (ValueError, OverflowError):
        return None


def _full_year(digits: str, year: int | None) -> int:
    if len(digits) == 4 and 1800 <= int(digits) <= 2200:
        return int(digits)
    if len(digits) != 2:
        raise ValueError(digits)
    return year // 100 * 100 + int(digits) if year else dt.datetime.strptime(digits, "%y").year


def parse_dates(
    cells: list[str], years: list[int | None], order: str | None
) -> list[dt.date | Problem | None]:
    """A whole column at once, since one 25/05 settles every 03/04 beside it."""
    rows = list(zip(cells, years, strict=True))
    read = {o: [read_date(cell, o, year) for cell, year in rows] for o in ((order,) if order else ORDERS)}
    fits = {
        o: [date is not None and year in (None, date.year) for date, year in zip(dates, years, strict=True)]
        for o, dates in read.items()
    }
    best = max(read, key=lambda o: sum(fits[o]))
    # An order stays in the running if it reads some cell that the best cannot, or reads as many.
    rivals = [
        o
        for o in read
        if sum(fits[o]) == sum(fits[best])
        or any(a and not b for a, b in zip(fits[o], fits[best], strict=True))
    ]
    parsed: list[dt.date | Problem | None] = []
    for i, (cell, year) in enumerate(rows):
        dates = sorted({date for o in rivals if fits[o][i] and (date := read[o][i])})
        if not cell:
            parsed.append(None)
        elif len(dates) > 1:
            cause = f"'{cell}' may mean {' or '.join(f'{date.day} {date:%B %Y}' for date in dates)}"
            parsed.append(Problem(cause, f"Say which with {how_to_say('date_order', 'dmy')}, or `mdy`."))
        elif dates:
            parsed.append(dates[0])
        elif read[best][i]:
            parsed.append(
                Problem(f"'{cell}' is not in this row's year, {year}", "Correct the date or the year.")
            )
        else:
            parsed.append(Problem(f"'{cell[:60]}' is not a date", "Write it as year-month-day: 2010-05-31."))
    return parsed
