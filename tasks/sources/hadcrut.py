"""HadCRUT5's global annual temperature."""

import re
from dataclasses import replace

import pandas as pd

from schemas.earth.sources import HADCRUT
from tasks.files.document import Document
from tasks.files.download_errors import FetchError
from tasks.files.grid import Records
from tasks.files.places import places
from tasks.sources.source import Client, Frames, Identity, Remote, Source, melted

_COLUMNS = {
    "Anomaly (deg C)": "anomaly_k",
    "Lower confidence limit (2.5%)": "low_k",
    "Upper confidence limit (97.5%)": "high_k",
}
_FIRST_YEAR = 1850
_BASELINE = (1961, 1990)
_BASELINE_TOLERANCE_K = 0.1
# The hemispheres' files have the same headers, and only their warming tells them from the globe's.
# The global mean of these years is 0.651 K in HadCRUT.5.1.0.0.
_RECENT = (2001, 2020)
_RECENT_GLOBAL_K = 0.65
_RECENT_TOLERANCE_K = 0.1
_VERSION = re.compile(r"HadCRUT[. ]?(5\.\d+\.\d+\.\d+)")


def recognise(document: Document) -> Identity | None:
    if not document.mentions("Time", *_COLUMNS):
        return None
    return Identity(str(_yearly_records(document).integers("Time").max()))


def read(document: Document) -> Frames:
    records = _yearly_records(document)
    years = records.integers("Time")
    frame = pd.DataFrame({ours: records.numbers(theirs) for theirs, ours in _COLUMNS.items()})
    frame = frame.assign(year=years, complete=years < years.max(), place=places(records, "Anomaly (deg C)"))
    if years.min() != _FIRST_YEAR or years.max() <= _BASELINE[1]:
        raise document.error(f"it covers {years.min()}-{years.max()}, and not {_FIRST_YEAR} to the present")
    offset = frame.loc[frame["year"].between(*_BASELINE), "anomaly_k"].mean()
    if abs(offset) > _BASELINE_TOLERANCE_K:
        raise document.error(f"its mean over the baseline, 1961-1990, is {offset:.2f} K and not zero")
    is_outside = (frame["anomaly_k"] < frame["low_k"]) | (frame["anomaly_k"] > frame["high_k"])
    records.refuse_any(is_outside, "the anomaly is outside its own limits")
    warming_k = frame.loc[frame["year"].between(*_RECENT), "anomaly_k"].mean()
    if years.max() >= _RECENT[1] and abs(warming_k - _RECENT_GLOBAL_K) > _RECENT_TOLERANCE_K:
        raise document.error(
            f"its mean over {_RECENT[0]}-{_RECENT[1]} is {warming_k:.2f} K and the globe's is "
            f"{_RECENT_GLOBAL_K} K, so it may be a hemisphere's series or in another unit",
            "Give the global annual one.",
        )
    return {HADCRUT: frame}


def locate(client: Client) -> list[Remote]:
    """Offer the newest version that the home page names. An old version's address never changes again."""
    url = client.address("hadcrut")
    known = Remote(url, url.rsplit("/", 1)[-1])
    with client.searching("the look at HadCRUT's home page"):
        if not (versions := _VERSION.findall(client.get_page(client.address("hadcrut_home")))):
            raise FetchError("the page names no version of HadCRUT5")
        newest = max(versions + _VERSION.findall(url), key=lambda text: list(map(int, text.split("."))))
        newer = _VERSION.sub(f"HadCRUT.{newest}", url)
        return [known if newer == url else Remote(newer, newer.rsplit("/", 1)[-1], fallback=known)]
    return [replace(known, may_be_old=True)]


def _yearly_records(document: Document) -> Records:
    records = document.records("Time", *_COLUMNS).filled()
    if re.match(r"\d{4}-\d\d", records.texts("Time")[0]):
        raise document.error("it is HadCRUT's monthly series", "Give the global annual one.")
    return records


_HOME = "https://www.metoffice.gov.uk/hadobs/hadcrut5/"

SOURCE = Source(
    name="hadcrut",
    title="HadCRUT5 global temperature",
    publisher="Met Office Hadley Centre and Climatic Research Unit",
    citation="Met Office Hadley Centre and Climatic Research Unit. HadCRUT5 analysis, global annual "
    "series, doi:10.1029/2019JD032361",
    licence="Open Government Licence v3",
    homepage=_HOME,
    tables=(HADCRUT,),
    recognise=recognise,
    read=read,
    tidy=melted(anomaly_k="anomaly", low_k="low", high_k="high"),
    locate=locate,
    addresses={
        "hadcrut_home": _HOME,
        "hadcrut": f"{_HOME}data/HadCRUT.5.2.0.0/analysis/diagnostics/"
        "HadCRUT.5.2.0.0.analysis.summary_series.global.annual.csv",
    },
    # The vintage is the last year in the file, and the next year's first month follows within 15 months.
    overdue_days=460,
    usual_month=2,
)
