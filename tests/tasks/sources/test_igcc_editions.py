"""A new edition of the Indicators of Global Climate Change is found, read and used."""

import io
import zipfile
from datetime import date

import pandas as pd
import pytest

from schemas.earth.handover import CARBON_HISTORY
from schemas.earth.remaining_budget import REMAINING_CARBON_BUDGET
from schemas.earth.sources import IGCC_BUDGETS
from schemas.errors import InputError
from tasks.files.document import Document
from tasks.ingest.downloads import fetch_all
from tasks.ingest.parsing import parse, recognise
from tasks.sources.registry import SOURCES_BY_NAME
from tasks.steps.earth.projections import remaining_budget
from tasks.steps.step import Context
from tests.support.files.earth import igcc_budgets, igcc_budgets_name, igcc_emissions
from tests.support.zenodo import serve_record

BUDGETS, EMISSIONS = SOURCES_BY_NAME["igcc_budgets"], SOURCES_BY_NAME["igcc"]


def table(tag, warming_k=1.27, emitted_gtco2=215, content=None):
    path = f"data-{tag}/{igcc_budgets_name(warming_k, emitted_gtco2)}"
    return parse(BUDGETS, Document(content or igcc_budgets(warming_k, emitted_gtco2), path, path))[
        IGCC_BUDGETS
    ]


def medians(*files, edition=2026, is_current=True):
    history = pd.DataFrame(
        {"year": range(2000, edition + 1), "fossil_gtc": 10.0, "land_use_gtc": 1.0, "carbonation_gtc": 0.0}
    )
    tables = {CARBON_HISTORY: history, IGCC_BUDGETS: pd.concat(files)}
    rows = remaining_budget.run(Context(tables, edition, is_current))[REMAINING_CARBON_BUDGET]
    return rows.query("limit_k == 1.5 and probability == 0.5").set_index("start_year")


def test_the_newest_release_is_fetched_and_only_its_headline_runs_are_kept(workspace, publisher):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as members:
        for warming_k, fair in ((1.27, False), (1.29, False), (1.28, True)):
            members.writestr(
                f"repo/data/carbon_budget/{igcc_budgets_name(warming_k, fair=fair)}", igcc_budgets(warming_k)
            )
    serve_record(
        publisher, 20499280, {"ClimateIndicator/data-v2027.06.10.zip": archive.getvalue()}, newest_id=30000001
    )
    fetch_all(workspace, publisher.options(), [BUDGETS])
    assert workspace.fetch_log.error_of(BUDGETS.name) is None
    assert sorted((s.vintage, s.part) for s in workspace.store.all()) == [
        ("2027-06-10", f"2027, {warming_k} K, 215 GtCO2") for warming_k in (1.27, 1.29)
    ]


@pytest.mark.parametrize("tag", ["v7.0.1", "IGCC-2026a"])
def test_emissions_come_from_the_newest_tag(workspace, publisher, tag):
    serve_record(
        publisher, 20498594, {f"ClimateIndicator/forcing-timeseries-{tag}.zip": b"large"}, newest_id=30000002
    )
    publisher.serve(
        f"https://raw.githubusercontent.com/ClimateIndicator/forcing-timeseries/{tag}/output/slcf_emissions.csv",
        igcc_emissions(2026),
    )
    fetch_all(workspace, publisher.options(), [EMISSIONS])
    assert workspace.fetch_log.error_of(EMISSIONS.name) is None
    assert [s.vintage for s in workspace.store.all()] == ["2027"]


def test_a_new_edition_takes_over_and_its_sister_file_does_not():
    newest = medians(table("v2027.06.10"), table("v2027.06.10", 1.29)).loc[2027]
    assert newest["assessment"] == "IGCC 2026"
    assert newest["assessed_gtco2"] == round(0.23 / 2 * 3664 - 215)


def test_a_late_tag_and_a_leftover_file_are_no_new_edition():
    rows = medians(table("v2026.06.02"), table("v2027.06.15"), table("v2027.06.15", 1.19, 205))
    assert rows["assessment"][2027] == "IGCC 2025"
    assert rows["assessed_gtco2"][2027] == pytest.approx(206 - 11 * 3.664)


def lowered(gtco2, *settings):
    frame = pd.read_csv(io.BytesIO(igcc_budgets(*settings)))
    frame.iloc[:, 2:] -= gtco2
    return frame.to_csv(index=False).encode()


@pytest.mark.parametrize(
    ("tag", "emitted_gtco2"),
    [("v2027.01.01", 213), ("v2027.03.01", 217), ("IGCC-2025b", 213), ("v2027.09.01", 213)],
)
def test_a_correction_is_the_same_edition(tag, emitted_gtco2):
    sister = table(tag, 1.26, emitted_gtco2, lowered(4, 1.26, 213))
    rows = medians(table(tag, 1.24, emitted_gtco2, lowered(4, 1.24, 213)), sister)
    assert rows["assessment"][2027] == "IGCC 2025"
    assert rows["assessed_gtco2"][2026] == round(0.26 / 2 * 3664 - 213 - 4)


@pytest.mark.parametrize(
    ("archive", "settings", "vintage", "start_year"),
    [
        ("data-IGCC-2025a.zip", (1.24, 213), "2026-07 issue 1", 2026),
        ("data-IGCC-2026.zip", (1.27, 215), "2027-07 issue 0", 2027),
        ("renamed.zip", (1.24, 213), "2026-06", 2026),
    ],
)
def test_an_archive_is_read_under_its_present_name(archive, settings, vintage, start_year):
    path = f"/downloads/{archive}/repo/data/base/carbon_budget/{igcc_budgets_name(*settings)}"
    document = Document(igcc_budgets(*settings), path, path)
    assert recognise(document)[1].vintage == vintage
    assert set(parse(BUDGETS, document)[IGCC_BUDGETS]["published_year"]) == {start_year}


def test_a_past_edition_takes_no_later_assessment():
    assert set(medians(table("v2027.06.10"), is_current=False)["assessment"]) == {
        "IPCC AR6",
        "IGCC 2024",
        "IGCC 2025",
    }


@pytest.mark.parametrize("rows", [[4], [6], slice(None)], ids=["1.5", "1.7", "all"])
@pytest.mark.parametrize("chance", ["0.17", "0.5", "0.83"])
def test_a_slipped_decimal_is_refused(rows, chance):
    frame = pd.read_csv(io.BytesIO(igcc_budgets()))
    frame.loc[rows, chance] /= 10
    with pytest.raises(InputError, match=r"imply|cannot be GtCO2"):
        table("v2027.06.10", content=frame.to_csv(index=False).encode())


def test_a_file_without_its_release_is_refused_with_the_remedy():
    with pytest.raises(InputError, match="whole zip"):
        recognise(Document(igcc_budgets(), "budgets.csv", "/downloads/budgets.csv"))


def test_the_publishers_file_of_2025_reads_as_the_paper_has_it(real_data):
    content = (real_data / "reference/igcc/remaining_budget_from_2025.csv").read_bytes()
    rows = table("v2025.06.11", 1.24, 204, content).query("probability == 0.5")
    assert rows["gtco2"].round(-1).tolist() == [130, 490, 1050]  # Forster et al. (2025), Table 8


def test_the_headline_is_explained_and_goes_overdue(real_home):
    from carbonledger_base.querying.reader import reading
    from carbonledger_base.releases import public_release
    from warehouse.figures.headline import explanation
    from warehouse.figures.style import PLAIN

    with reading(public_release(real_home, "latest")) as reader:
        fresh, late = (
            " ".join(explanation(reader, PLAIN, day)) for day in (date(2027, 9, 30), date(2027, 10, 1))
        )
    assert "gave 134 GtCO2 from the start of 2026. Less 25 GtCO2 emitted since, that leaves 109" in fresh
    assert "IGCC 2024 left 127" in fresh
    assert ("Overdue" in fresh, "Overdue" in late) == (False, True)
