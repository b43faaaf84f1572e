"""Computes the accounts of each region of a user's table, from its own emissions or from ours."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from carbonledger_base.errors import LedgerError
from carbonledger_base.log import log
from carbonledger_base.querying.reader import reading
from carbonledger_base.releases import Release
from carbonledger_base.tool_options import FootprintOptions
from model.national import footprint as model
from schemas.errors import InputError
from tasks.files.document import Document
from tasks.files.entities import GROUP_NAMES, countries, members_of
from tasks.files.names import known_code
from tasks.files.text import label
from tasks.tools.findings import Findings, columns_found, listed
from tasks.tools.footprint.folder import Stressor, StressorRow, read_economy, read_stressors
from tasks.tools.footprint.matrix import shown
from tasks.tools.groups import MEMBER_HEADERS, read_listing

_UNITS_PER_MEGATONNE = {"g": 1e12, "kg": 1e9, "t": 1e6, "tonne": 1e6, "tonnes": 1e6}
_NAMES_SHOWN = 12
_UNLIKELY_FACTOR = 3


@dataclass(frozen=True)
class Footprint:
    stressor: str
    unit: str
    regions: list[str]
    flows: model.Array  # emitting regions by consuming regions

    def rows(self, *, bilateral: bool) -> pd.DataFrame:
        if bilateral:
            pairs = pd.MultiIndex.from_product([self.regions] * 2, names=["emitter", "consumer"])
            rows = pairs.to_frame(index=False).assign(stressor=self.stressor, value=self.flows.ravel())
        else:
            rows = pd.DataFrame({"region": self.regions, "stressor": self.stressor})
            rows = rows.join(model.accounts(self.flows))
        return rows.assign(unit=self.unit)


def footprints(
    options: FootprintOptions, territorial_mtco2: Callable[[list[str]], pd.Series] | None = None
) -> pd.DataFrame:
    """Compute a footprint for each stressor, or for their sum scaled to `territorial_mtco2`."""
    folder = Path(options.folder)
    economy = read_economy(folder)
    stressors = read_stressors(folder, economy, options.extension, partial(_chosen, options=options))
    names = [shown(stressor.name) for stressor in stressors]
    results = [
        Footprint(
            name if names.count(name) == 1 else f"{stressor.extension}: {name}",
            options.unit or stressor.unit,
            economy.regions,
            model.emission_flows(stressor.emissions, economy.output, economy.region_of_sector),
        )
        for name, stressor in zip(names, stressors, strict=True)
    ]
    if territorial_mtco2 is None:
        _warn_of_unlikely_units(results)
    elif not options.stressor and [label(result.stressor) for result in results] != ["co2"]:
        raise LedgerError(
            f"Scaling needs the table's fossil CO2. Name it with --stressor: {_names_of(stressors)}."
        )
    else:
        producers = [economy.regions[index] for index in np.unique(economy.region_of_sector)]
        results = [_scaled(results, territorial_mtco2(producers))]
    frame = pd.concat((one.rows(bilateral=options.flows) for one in results), ignore_index=True)
    frame.attrs = {"units": {one.stressor: one.unit for one in results}}
    return frame


def _chosen(stressors: list[StressorRow], options: FootprintOptions) -> list[StressorRow] | None:
    if options.all_stressors:
        return None
    chosen: dict[int, StressorRow] = {}
    for wanted in options.stressor or ["CO2"]:
        matches = {
            i: s for i, s in enumerate(stressors) if label(wanted) in (label(s.name[0]), label(shown(s.name)))
        }
        if not matches and options.stressor:
            raise InputError(
                str(options.folder), f"it has no stressor '{wanted}'", f"It has {_names_of(stressors)}."
            )
        if len(extensions := sorted({stressor.extension for stressor in matches.values()})) > 1:
            problem = f"'{wanted}' is in the extensions {' and '.join(extensions)}"
            raise InputError(str(options.folder), problem, "Choose one with --extension.")
        chosen |= matches
    return list(chosen.values()) or None


def _names_of(stressors: Sequence[Stressor | StressorRow]) -> str:
    names = sorted((shown(one.name) for one in stressors), key=lambda name: "co2" not in label(name))
    return listed((f"'{name}'" for name in names), _NAMES_SHOWN)


def _scaled(results: list[Footprint], territorial_mtco2: pd.Series) -> Footprint:
    if len(units := sorted({result.unit for result in results})) > 1:
        raise LedgerError(f"Stressors in {' and '.join(units)} cannot be summed. Choose those of one unit.")
    regions, flows = results[0].regions, np.sum([result.flows for result in results], axis=0)
    targets = territorial_mtco2.reindex(regions, fill_value=0).to_numpy()
    for region, own, target in zip(regions, flows.sum(axis=1), targets, strict=True):
        if own <= 0 < target:
            raise LedgerError(
                f"The table has no emissions in '{region}' to scale. Choose another --stressor."
            )
    _warn_of_unlikely_factors(regions, flows.sum(axis=1), targets, units[0], territorial_mtco2.attrs)
    name = " + ".join(result.stressor for result in results)
    return Footprint(name, "MtCO2", regions, model.scaled_to(flows, targets))


def _warn_of_unlikely_factors(
    regions: list[str], own: model.Array, targets: model.Array, unit: str, taken_for: Mapping[str, str]
) -> None:
    """Warn of a region that is scaled quite unlike the whole table, as one taken for the wrong country is."""
    if not own.sum() > 0:
        return
    overall = targets.sum() / own.sum()
    for region, before, after in zip(regions, own, targets, strict=True):
        if before > 0 and not 1 / _UNLIKELY_FACTOR < after / (before * overall) < _UNLIKELY_FACTOR:
            log.warning(
                "The region '%s', taken for %s, is scaled by a factor of %.3g, from %s to %.4g MtCO2, and "
                "the whole table by %.3g. If it stands for other countries, list them with --regions.",
                region,
                taken_for.get(region, "no country"),
                after / before,
                f"{before:.6g} {unit}".strip(),
                after,
                overall,
            )


def _warn_of_unlikely_units(results: list[Footprint]) -> None:
    for result in results:
        total = result.flows.sum()
        if label(result.stressor) == "co2" and total < _UNITS_PER_MEGATONNE.get(label(result.unit), 0):
            log.warning(
                "The table's CO2 sums to %.6g %s, far too little for an economy. If its unit is wrong, "
                "state the right one with --unit.",
                total,
                result.unit,
            )


REST = "*"
_COUNTRIES_NAMED = 5
_NAMES_OF_THE_REST = ("row", "rest of world", "rest of the world")
# With all of these the table is EXIOBASE 3, in which WF is the rest of Africa and not Wallis and Futuna.
_EXIOBASE_RESTS = {"wa", "we", "wf", "wl", "wm"}
_FILE_REMEDY = (
    "Pass --regions with a CSV file of the columns region and code: a row for each country or group of a "
    f"region, and {REST} for all other countries."
)


def territorial_mtco2(
    release: Release, year: int, regions: list[str], listing: Path | Document | None
) -> pd.Series:
    """Sum territorial emissions by region. Bunkers are in none, as in the budget's own accounts.

    The result's `attrs` say in words which countries each region was taken for.
    """
    region_of = region_of_countries(regions, listing)
    emissions = _country_emissions(release, year)
    totals = emissions.groupby(emissions.index.map(region_of)).sum().reindex(regions)
    if totals.hasnans:
        empty = (
            f"'{r}', taken for {_in_words(r, region_of) or 'no country'}" for r in totals.index[totals.isna()]
        )
        raise LedgerError(
            f"Release {release.name} has no emissions in {year} for the region {'; '.join(empty)}. "
            + _FILE_REMEDY
        )
    if outside := emissions[~emissions.index.isin(list(region_of))].sum():
        log.warning(
            "Countries that emitted %.4g MtCO2 are in no region of the table, and are left out.", outside
        )
    totals.attrs = {region: _in_words(region, region_of) for region in regions}
    return totals


def region_of_countries(regions: list[str], listing: Path | Document | None) -> dict[str, str]:
    """Place each country in a region: by its own name, else through a group, else with the rest."""
    claims = _listed_members(listing, regions) if listing else []
    unlisted = [region for region in regions if region not in {owner for owner, _ in claims}]
    is_exiobase = set(map(label, regions)) >= _EXIOBASE_RESTS
    own = {region: _claims_by_name(region, is_exiobase) for region in unlisted}
    if unknown := [f"'{region}'" for region, codes in own.items() if not codes]:
        raise LedgerError(
            f"It is not known which countries make up the regions {', '.join(unknown)}. {_FILE_REMEDY}"
        )
    claims += [(region, code) for region, codes in own.items() for code in codes]
    by_country = [(region, [code]) for region, code in claims if code in countries()]
    by_group = [(region, members_of(code)) for region, code in claims if code in GROUP_NAMES]
    as_the_rest = [(region, list(countries())) for region, code in claims if code == REST]
    placed: dict[str, str] = {}
    for tier in (by_country, by_group, as_the_rest):
        settled = set(placed)
        for region, members in tier:
            for member in (member for member in members if member not in settled):
                if placed.setdefault(member, region) != region:
                    raise LedgerError(
                        f"{member} is in both '{placed[member]}' and '{region}'. "
                        "In the file for --regions, name it in one region only."
                    )
    return placed


def _claims_by_name(region: str, is_exiobase: bool) -> list[str]:
    if is_exiobase:
        return [code for code, record in countries().items() if label(record["EXIO3"]) == label(region)]
    if label(region) in _NAMES_OF_THE_REST:
        return [REST]
    # Only a whole name counts: "China, RoW Asia" is not China.
    code = known_code(region)
    return [code] if code is not None and code in countries() else []


def _listed_members(listing: Path | Document, regions: list[str]) -> list[tuple[str, str]]:
    """Each row of a user's list as a region and the code of a country, of a group or of the rest."""
    document = listing if isinstance(listing, Document) else Document.from_path(listing)
    findings = Findings(document.name)
    rows = read_listing(document, MEMBER_HEADERS, ("region",), findings)
    if rows is None:
        remedy = columns_found(document.grids()) + _FILE_REMEDY
        raise document.error("no row holds the headers region and code", remedy)
    known = {label(region): region for region in regions}
    claims = []
    for row in rows:
        with findings.collecting():
            if label(row.group) not in known:
                raise row.error(f"the table has no region '{row.group}'", f"It has {'; '.join(regions)}.")
            is_set = row.name == REST or row.name.upper() in GROUP_NAMES
            code = row.name.upper() if is_set else row.code()
            if code is None or not (is_set or code in countries()):
                remedy = "Give one country a row, by its whole name or its ISO code."
                raise row.error(f"'{row.name}' is not a country or a group", remedy)
            claims.append((known[label(row.group)], code))
    findings.raise_faults()
    findings.tell()
    return claims


def _in_words(region: str, region_of: dict[str, str]) -> str:
    names = [
        countries()[code]["name_short"]
        for code, own in region_of.items()
        if own == region and code in countries()
    ]
    return ", ".join(names) if len(names) <= _COUNTRIES_NAMED else f"{len(names)} countries"


def _country_emissions(release: Release, year: int) -> pd.Series:
    if not release.has("national_emissions"):
        raise LedgerError(f"Release {release.name} has no national emissions. Run `carbonledger update`.")
    query = (
        "SELECT code, year, mtco2, status FROM national_emissions JOIN entities USING (code) "
        "WHERE kind = 'country' AND accounting = 'territorial' AND source = 'fossil'"
    )
    with reading(release) as reader:
        rows = reader.frame(query)
    of_year = rows[rows["year"] == year]
    if of_year.empty:
        raise LedgerError(
            f"Release {release.name} has national emissions for {rows['year'].min()} to "
            f"{rows['year'].max()}, not for {year}. Choose one of those years."
        )
    if (of_year["status"] != "final").any():
        log.warning("The territorial emissions of %s are preliminary.", year)
    return of_year.set_index("code")["mtco2"]
