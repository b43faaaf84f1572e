"""Reruns the attribution on the emissions of Ciais et al. (2013), and again with one thing changed."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from carbonledger_base.home import Home
from carbonledger_base.releases import Release
from model.attribution import results
from model.attribution.attribution import Sinks, attribute
from model.attribution.parties import Parties
from model.earth.biosphere import Land
from model.earth.carbon_cycle import FIRST_MEASURED_YEAR, calibrate_fertilisation, run_carbon_cycle
from model.earth.drivers import GTC_PER_PPM, PREINDUSTRIAL_CO2_PPM
from model.earth.ocean import OCEANS, PRINCETON
from schemas.attribution import START_YEAR
from schemas.earth.handover import OBSERVED_CO2
from schemas.table import SRES_REGIONS
from tasks.ingest.workspace import Workspace
from tasks.steps import attribution
from tasks.steps.earth.tables import land_cells, land_from
from tasks.tools.attribute import tables_of
from tasks.tools.reproduce.paper import paper_named

_PRESENT = 2006


def frames(home: Home, release: Release) -> dict[str, pd.DataFrame]:
    """In each frame, `change` names what differs from the run that stands for the paper's."""
    tables = tables_of(Workspace.of(home), release, [*attribution.FUTURE_TABLES, OBSERVED_CO2])
    future, owners = attribution.a2_emissions(tables, _PRESENT), land_cells(tables).get_level_values("region")
    land = land_from(tables, attribution.A2_LAND_USE) if future else land_from(tables)
    observed_ppm = tables[OBSERVED_CO2].set_index("year")["ppm"].loc[FIRST_MEASURED_YEAR:_PRESENT]
    world = attribution.regions(attribution.published_countries(tables).until(_PRESENT), future)
    kept = np.ix_(world.years >= START_YEAR, pd.Index(world.codes).get_indexer(SRES_REGIONS))
    fossil_gtc, land_use_gtc = world.fossil_gtc[kept], world.land_use_gtc[kept]
    ours = Parties.owning_cells(SRES_REGIONS, START_YEAR, fossil_gtc, land_use_gtc, list(owners))
    printed = {cell.quantity: cell.value for t in paper_named("ciais_2013").tables for cell in t.cells()}
    scaled, years, runs = _with_printed_emissions(ours, printed), list(ours.years), {}

    def rerun(change: str, parties: Parties, land: Land, excess: str = "territorial", **sets: Any) -> Sinks:
        gtc = parties.emissions_gtc.sum(axis=1)[parties.years <= _PRESENT]
        beta = calibrate_fertilisation(gtc, land, observed_ppm, first_year=START_YEAR, **sets)
        runs[change] = attribute(parties, sinks := Sinks(land, beta, **sets), excess=excess)
        return sinks

    sinks = rerun("", scaled, land)
    rerun("our land use", ours, land)
    rerun("tagged", scaled, land, "tagged")
    for model in range(1, land.set_counts()["land_turnover"]):
        rerun(f"vegetation {model}", scaled, land, land_turnover=model)
    own_ppm = runs[""].parts_ppm("domestic")["land_sink_ppm"][years.index(_PRESENT)]
    ratios = pd.Series([printed[f"{code}, land sink"] for code in SRES_REGIONS] / own_ppm, SRES_REGIONS)
    as_printed = replace(land, npp=land.npp * ratios[owners].to_numpy())
    rerun("printed sinks", scaled, as_printed)
    rerun("printed sinks, Princeton", scaled, as_printed, ocean=OCEANS.index(PRINCETON))
    parts = {name: results.party_rows(ours, years, run.parts_ppm("domestic")) for name, run in runs.items()}
    services = {name: results.service_rows(run, sorted({_PRESENT, years[-1]})) for name, run in runs.items()}
    return {
        "parts": pd.concat(parts, names=["change"]).reset_index("change"),
        "services": pd.concat(services, names=["change"]).reset_index("change"),
        "totals": results.total_rows(runs[""], sinks, years),
        "rises": _rises_ppm(scaled, sinks),
    }


def _with_printed_emissions(parties: Parties, printed: dict[str, float]) -> Parties:
    """Scale land use to the printed emissions: each region's until the present, and then the world's."""
    gtc, fossil_gtc, past = parties.land_use_gtc.copy(), parties.fossil_gtc, parties.years <= _PRESENT
    emitted_gtc = GTC_PER_PPM * np.array([printed[f"{code}, emitted"] for code in SRES_REGIONS])
    gtc[past] *= (emitted_gtc - fossil_gtc[past].sum(axis=0)) / gtc[past].sum(axis=0)
    later_gtc = GTC_PER_PPM * printed["World, emitted by 2100"] - fossil_gtc.sum() - gtc[past].sum()
    gtc[~past] = later_gtc * gtc[~past] / gtc[~past].sum()
    return replace(parties, land_use_gtc=gtc)


def _rises_ppm(parties: Parties, sinks: Sinks) -> pd.DataFrame:
    """The rise of CO2 under climate feedback, and the sum of the rises if each region alone emitted."""

    def rise(gtc: np.ndarray, feedback: bool = True, **changed: Any) -> np.ndarray:
        land, beta = replace(sinks.land, **changed), sinks.fertilisation
        cycle = run_carbon_cycle(gtc, land, fertilisation=beta, first_year=START_YEAR, feedback=feedback)
        return cycle.co2_end_ppm - PREINDUSTRIAL_CO2_PPM

    gtc = parties.emissions_gtc.sum(axis=1)
    return pd.DataFrame({"year": parties.years}).assign(
        warmed=rise(gtc),
        ocean_warmed=rise(gtc, warming_ratio=0.0),
        steady_npp=rise(gtc, npp_per_k=0.0),
        each_alone=sum(rise(own, feedback=False) for own in parties.emissions_gtc.T),
    )
