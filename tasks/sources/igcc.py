"""The Indicators of Global Climate Change: remaining carbon budgets, and emissions of short-lived species.

The budgets' files do not say what they assume. Their names do, and the release's tag gives the date.
"""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from model.earth.assessments import AR6, ASSESSMENTS, PROBABILITIES
from model.earth.drivers import FIRST_YEAR
from schemas.earth.sources import IGCC_BUDGETS, IGCC_EMISSIONS
from schemas.starter import LAST_HISTORICAL_YEAR
from tasks.files.document import Document
from tasks.files.grid import Records
from tasks.files.places import figures, places
from tasks.sources import zenodo
from tasks.sources.layouts import still_found, table_with
from tasks.sources.source import Client, Frames, Identity, Remote, Source

# Emissions

# The file's CH4 and N2O are not read, since they start only in 1970.
_SPECIES = {"BC": "bc", "OC": "oc", "SO2": "so2", "NOx": "nox", "CO": "co", "NMVOC": "voc", "NH3": "nh3"}
_YEAR_HEADERS = ("", "year", "unnamed: 0")
_COMMIT_OF_2026 = "852f4f7b0733fa4d573c145cdfaf556da5589231"


def recognise_emissions(document: Document) -> Identity | None:
    records = table_with(document, *_SPECIES) if document.mentions(str(FIRST_YEAR)) else None
    # Each edition appears in June and ends with the year before.
    return None if records is None else Identity(str(_years(records).max() + 1))


def read_emissions(document: Document) -> Frames:
    records = document.records(*_SPECIES)
    years = _years(records)
    if years.min() != FIRST_YEAR or years.max() < LAST_HISTORICAL_YEAR:
        raise document.error(
            f"it covers {years.min()}-{years.max()}, and not {FIRST_YEAR} to the present",
            "Download the whole file again.",
        )
    emitted = {ours: records.numbers(theirs) for theirs, ours in _SPECIES.items()}
    return {IGCC_EMISSIONS: pd.DataFrame({"year": years, **emitted, "place": places(records, "SO2")})}


def locate_emissions(client: Client) -> list[Remote]:
    """Offer the file at the newest tag. Zenodo names the tag, and its archive is far larger than the file."""
    known = Remote(client.address("igcc_emissions"), "slcf_emissions.csv")
    if _COMMIT_OF_2026 not in known.url:  # the user names a file
        return [known]
    with client.searching("the search of Zenodo for the newest edition"):
        newest = client.get_json(f"{client.address('igcc_emissions_record')}/versions/latest")
        [tag] = re.findall(r"timeseries-([\w.-]+)\.zip$", newest["files"][0]["key"])
        return [Remote(known.url.replace(_COMMIT_OF_2026, tag), known.name, fallback=known)]
    return [replace(known, may_be_old=True)]


def _years(records: Records) -> np.ndarray:
    """The column of years has no header, so it is known by holding the first year."""
    grid, rows = records.grid, records.rows
    unnamed = [column for column, header in enumerate(records.header) if header in _YEAR_HEADERS]
    for column in unnamed:
        if any(re.fullmatch(rf"{FIRST_YEAR}([.,]0+)?", grid.labels(row)[column]) for row in rows):
            years = grid.numbers(rows, column)
            if (odd := np.flatnonzero(~(years % 1 == 0))).size:
                raise grid.error("the row has no whole year", "Give its year.", rows[odd[0]], column)
            return years.astype(int)
    raise grid.error(f"it has no column of years that starts in {FIRST_YEAR}", row=records.header_row)


EMISSIONS_SOURCE = Source(
    name="igcc",
    title="IGCC emissions of aerosol and ozone precursors",
    publisher="Indicators of Global Climate Change",
    citation="Forster, P. M. et al. (2026). Indicators of Global Climate Change 2025. Earth System Science "
    "Data 18, doi:10.5194/essd-18-3889-2026. Data from ClimateIndicator/forcing-timeseries.",
    licence="MIT",
    homepage="https://github.com/ClimateIndicator/forcing-timeseries",
    tables=(IGCC_EMISSIONS,),
    recognise=recognise_emissions,
    read=read_emissions,
    locate=locate_emissions,
    # Editions are prepared on branches, and `main` lags them.
    addresses={
        "igcc_emissions": "https://raw.githubusercontent.com/ClimateIndicator/forcing-timeseries/"
        f"{_COMMIT_OF_2026}/output/slcf_emissions.csv",
        "igcc_emissions_record": zenodo.record_address(20498594),
    },
    # Fifteen months: the next edition follows in the June after.
    overdue_days=456,
    usual_month=6,
)


# Remaining budgets

_LIMIT, _LEFT = "dT_targets", "Future_warming"
_DATED_TAG = re.compile(r"data-v?(\d{4})\.(\d\d)\.(\d\d)")
# Since July 2026 a tag has the last year of data, and a letter for each issue.
_NAMED_TAG = re.compile(r"data-IGCC[-_]?(\d{4})([a-z]?)", re.IGNORECASE)
# An edition needs the figures of the year before, and has always come in June. A tag before May corrects one.
_EARLIEST_MONTH = 5
# The settings of the file behind the headline of Forster et al. (2025).
_HEADLINE = re.compile(
    r"/budget_normal_magicc_True_fair_False_[^/]*zecsd_0\.0_[^/]*hdT_(\d\.\d+)[^/]*recEm([1-9]\d*)[^/]*$"
)
# The publisher's budgets rise in a straight line with the limit, to within 1 GtCO2.
_MOST_BEND_GTCO2 = 10
# What a tenth of a degree adds at an even chance. It is 184 in the editions so far.
_TENTH_GTCO2 = (120, 280)


def recognise_budgets(document: Document) -> Identity | None:
    if not document.mentions(_LIMIT, _LEFT):
        return None
    named = _HEADLINE.search(document.origin)
    if named is None and ".zip/" in document.origin:  # one of the archive's other runs
        return None
    vintage, year = _release_of(document)
    return named and Identity(vintage, f"{year}, {named[1]} K, {named[2]} GtCO2")


def _release_of(document: Document) -> tuple[str, int]:
    """Give the vintage, and the latest year in which the budgets can start. `with_editions` settles that."""
    if tag := _NAMED_TAG.search(document.origin):
        year, issue = int(tag[1]) + 1, ord(tag[2].lower() or "`") - ord("`")
        return f"{year}-07 issue {issue}", year
    if tag := _DATED_TAG.search(document.origin):
        return "-".join(tag.groups()), int(tag[1]) - (int(tag[2]) < _EARLIEST_MONTH)
    named = _HEADLINE.search(document.origin)
    for known in ASSESSMENTS[1:]:
        if named and (known.human_warming_k, known.emitted_gtco2) == (float(named[1]), float(named[2])):
            return f"{known.start_year}-06", known.start_year
    raise document.error(
        "it holds remaining budgets, and its path does not say of which release",
        "Add the release's whole zip under its own name, such as data-IGCC-2025a.zip.",
    )


def read_budgets(document: Document) -> Frames:
    (_, year), named = _release_of(document), still_found(_HEADLINE.search(document.origin), document)
    records, warming_k, emitted_gtco2 = document.records(_LIMIT, _LEFT), float(named[1]), float(named[2])
    limits_k = records.numbers(_LIMIT).round(2)
    if not np.allclose(limits_k - records.numbers(_LEFT), warming_k, atol=0.006):
        raise document.error(
            f"its limits less {_LEFT} are not the {warming_k} K of its name", "Download it again."
        )
    if not set(AR6.gtco2) <= set(limits_k) or len(set(limits_k)) < len(limits_k):
        raise document.error(
            "it does not have each of the limits 1.5, 1.7 and 2 K once", "Download it again."
        )
    frames = []
    for probability in PROBABILITIES:
        # The edition of 2025 has 66 % for two thirds, and a spreadsheet may have written decimal commas.
        stated = [str(probability), *["0.66"] * (probability == 0.67)]
        headers = {form: probability for text in stated for form in (text, text.replace(".", ","))}
        column = records.columns_by(headers.get).get(probability)
        header = stated[0] if column is None else records.header[column]
        rows = figures(records, "gtco2", header, limit_k=limits_k, probability=probability)
        _require_straight(records, header, rows.set_index("limit_k")["gtco2"], emitted_gtco2)
        frames.append(rows[rows["limit_k"].isin(AR6.gtco2)])
    settings = {"published_year": year, "human_warming_k": warming_k, "emitted_gtco2": emitted_gtco2}
    return {IGCC_BUDGETS: pd.concat(frames).assign(**settings)}


def _require_straight(records: Records, header: str, gtco2: pd.Series, emitted_gtco2: float) -> None:
    """Refuse a slipped figure. Only where no warming is left to spend may the line bend."""
    high = gtco2.sort_index().loc[1.5:]
    slope = np.median(np.diff(high) / np.diff(high.index))
    line = slope * gtco2.index + np.median(high - slope * high.index)
    bent = (abs(gtco2 - line) > _MOST_BEND_GTCO2) & (line > -emitted_gtco2) & (gtco2.index >= 1.5)
    at, remedy = int(np.argmax(bent)), "Download it again, and tell the publisher if it stays so."
    problem = f"the budget is {gtco2.iloc[at]:.0f}, where the other limits' imply {line[at]:.0f}"
    records.refuse_any(bent, problem, remedy, name=header)
    room = 1 if header in ("0.5", "0,5") else 2
    if not _TENTH_GTCO2[0] / room < slope / 10 < _TENTH_GTCO2[1] * room:
        problem = f"a tenth of a degree adds {slope / 10:.0f} to the budget, which cannot be GtCO2"
        raise records.grid.error(problem, remedy, records.header_row, records.column(header))


def tidy_budgets(frames: Frames) -> pd.DataFrame:
    rows = frames[IGCC_BUDGETS].rename(columns={"published_year": "year", "gtco2": "value"})
    series = [f"{row.limit_k} K at {row.probability:.0%}" for row in rows.itertuples()]
    return rows[["year", "value"]].assign(series=series, unit="GtCO2")


BUDGETS_SOURCE = Source(
    name="igcc_budgets",
    title="IGCC remaining carbon budgets",
    publisher="Indicators of Global Climate Change",
    citation="Smith, C., Walsh, T. et al. (2026). Indicators of Global Climate Change, data archive. "
    "doi:10.5281/zenodo.7883757.",
    licence="CC BY 4.0",
    homepage="https://github.com/ClimateIndicator/data",
    tables=(IGCC_BUDGETS,),
    recognise=recognise_budgets,
    read=read_budgets,
    tidy=tidy_budgets,
    locate=zenodo.newest("igcc_budgets_record", r".*\.zip"),
    addresses={"igcc_budgets_record": zenodo.record_address(20499280)},
    identified_by_path=True,
    overdue_days=456,
    built_in={
        IGCC_BUDGETS: [
            {"limit_k": limit_k, "probability": probability, "gtco2": gtco2}
            for limit_k, budgets in ASSESSMENTS[-1].gtco2.items()
            for probability, gtco2 in zip(PROBABILITIES, budgets, strict=True)
        ]
    },
)
