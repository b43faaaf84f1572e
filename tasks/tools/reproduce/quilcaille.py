"""What Quilcaille et al. need beside a release: the CO2 factors, and runs with one thing changed."""

import pandas as pd

from carbonledger_base.home import Home
from carbonledger_base.querying.reader import whole_table
from carbonledger_base.releases import Release
from model.earth.experiment import YEARS, changes_of
from model.earth.extraction import (
    IPCC_FUELS,
    RECOVERABLE_EJ,
    draw_scores,
    drawn_gtc_per_ej,
    reconstructed_paths,
)
from model.earth.prior import draw
from model.earth.projections import percentiles
from schemas.earth.experiment import RESOURCES
from tasks.building.recalling import recall_tables
from tasks.ingest.workspace import Workspace
from tasks.steps.earth.ensemble import ensemble, prior_from
from tasks.steps.earth.experiment import DESIGN_TABLES, design_of, extraction_of
from tasks.steps.earth.tables import load_earth

_PAPERS_LAST_YEAR = 2012


def frames(home: Home, release: Release) -> dict[str, pd.DataFrame]:
    settings = release.manifest["settings"]
    scores = draw_scores(settings["members"], settings["seed"])["carbon"]
    shared = scores.copy()
    for name in ("carbon_content", "calorific_value"):
        shared[name] = scores[name][:, :1]
    variants = {
        "drawn": drawn_gtc_per_ej(scores),
        "shared": drawn_gtc_per_ej(shared),
        "kerogen": drawn_gtc_per_ej(
            scores, [f.replace("bitumen", "oil_shale_and_tar_sands") for f in IPCC_FUELS]
        ),
    }
    factors = pd.concat(
        {k: pd.DataFrame(v, columns=list(RESOURCES)) for k, v in variants.items()},
        names=["variant", "member"],
    )
    paths = whole_table(release, "extraction_paths", needed_for="reproduce")
    past = paths.pivot_table(index="year", columns="fuel", values="ej").loc[:_PAPERS_LAST_YEAR]
    earlier = {name: reconstructed_paths(past, ej) for name, ej in RECOVERABLE_EJ.items()}
    return {
        "factors": factors.reset_index(),
        "methods": pd.DataFrame({"is_by_energy": scores["method"] < 0}).reset_index(names="member"),
        "paths_from_2012": pd.concat(earlier, names=["scenario"]).reset_index(),
        "changed": _changed(home, release),
    }


def _changed(home: Home, release: Release) -> pd.DataFrame:
    """Run high extraction with the Earth system varying: as it is published, and with each change."""
    wanted = list({*DESIGN_TABLES, *ensemble.needs, *ensemble.optional})
    tables, _ = recall_tables(Workspace.of(home), release, wanted)
    earth, ej = load_earth(tables), extraction_of(tables)["extraction_high"]
    design, members = design_of(tables, earth), earth.constrained
    frozen, troposphere = members.copy(), members.copy()
    frozen["permafrost"] = troposphere["ozone_chlorine"] = 0
    prior = draw(prior_from(tables), release.manifest["settings"]["seed"], 0, len(members))
    runs = {"published": members, "prior": prior, "no permafrost": frozen, "troposphere": troposphere}
    return pd.concat(
        pd.DataFrame(
            {"variant": name, "variable": variable, "year": YEARS, "variance": values.var(axis=0)}
            | percentiles(values)
        )
        for name, own in runs.items()
        for variable, values in changes_of(design, ej, own).items()
    )
