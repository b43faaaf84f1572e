"""Reads a column of dates as publishers and spreadsheets write them, in one form throughout."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta

from tasks.files.grid import Records

_MIDNIGHT = re.compile(r"[ t](0?0:00(:00(\.0+)?)?|12:00(:00)? ?am)( ?z| ?utc|\+00:?00)?$")
_SERIAL, _SERIAL_ZERO = "a spreadsheet's count of days", date(1899, 12, 30)
_YEARS = ("%Y", "%y")
# Where a daily file reads both ways, the earlier form wins: our publishers write the day first.
_DAY_FORMS = (
    *(f"{start} {year}" for start in ("%d %m", "%m %d", "%d %b", "%b %d") for year in _YEARS),
    *("%Y %m %d", "%Y %b %d", "%Y%m%d", _SERIAL),
)
_MONTH_FORMS = ("%Y %m", "%Y m %m", "%Y%m", "%m %Y", "%Y %b", "%b %Y", "%b %y")


def read_dates(records: Records, column: str, *, are_months: bool = False) -> list[date]:
    """Take the form that fits every cell. A month is dated by its first or last day, which settles the order.

    Forms are never mixed: a spreadsheet that reads months first converts only 12 days a month, and wrongly.
    """
    texts = records.labels(column)
    distinct, best = list(dict.fromkeys(texts)), dict[str, date]()
    for form in (*_MONTH_FORMS * are_months, *_DAY_FORMS):
        days = {text: day for text in distinct if (day := _date(text, form))}
        read = {
            t: day for t, day in days.items() if not are_months or 1 in (day.day, (day + timedelta(1)).day)
        }
        if len(read) == len(distinct):
            return [read[text] for text in texts]
        best = max(best, read, key=len)
    at, written = next(at for at, text in enumerate(texts) if text not in best), records.texts(column)
    problem = f"'{written[at]}' is not {'the first of a month' if are_months else 'a date'}"
    raise records.grid.error(
        f"{problem} in the form of '{written[texts.index(next(iter(best)))]}'" if best else problem,
        "Use the file as downloaded, or write every date in one form, such as 2026-08-01.",
        records.rows[at],
        records.column(column),
    )


def _date(text: str, form: str) -> date | None:
    if form == _SERIAL:
        return _SERIAL_ZERO + timedelta(int(text)) if re.fullmatch("[2-6][0-9]{4}", text) else None
    parts = re.findall(r"[0-9]+|[^\W\d]+", _MIDNIGHT.sub("", text))
    words = " ".join(part if part.isdigit() else part[:3] for part in parts)
    with suppress(ValueError):
        day = datetime.strptime(words, form).date()
        # Without separators, only the full width tells the parts apart.
        return day if day.year >= 1900 and (" " in form or f"{day:{form}}" == words) else None
    return None
