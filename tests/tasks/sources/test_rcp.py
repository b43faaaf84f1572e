import pytest

from schemas.earth.experiment import RCP_EMISSIONS
from schemas.errors import InputError
from tasks.ingest.downloads import fetch_all
from tasks.sources.rcp import RCP
from tests.support.files.emissions import rcp_csv, rcp_dat, rcp_rows
from tests.support.running import read
from tests.support.workbooks import workbook

FORMS = {
    "csv": rcp_csv,
    "dat": rcp_dat,
    "dat with a plain header": lambda: rcp_dat().replace(b"v YEARS/GAS >", b"YEARS"),
    "workbook": lambda: workbook({"Notes": [["About"]], "RCP6_EMISSIONS": rcp_rows()}),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_the_same(form):
    _, identity, frames = read(FORMS[form]())
    values = frames[RCP_EMISSIONS].set_index(["species", "year"])
    assert (identity.vintage, identity.part) == ("2010", "rcp60")
    assert values.loc[("so2", 2100), ["value", "unit"]].tolist() == [55.0, "MtS/yr"]


def test_the_pathway_comes_from_the_title():
    assert read(rcp_csv("RCP3PD"))[1].part == "rcp26"


def test_a_changed_unit_is_refused():
    with pytest.raises(InputError, match="SOx is in 'MtSO2/yr', not MtS/yr"):
        read(rcp_csv().replace(b"MtS/yr", b"MtSO2/yr"))


def test_a_cut_off_file_is_refused():
    with pytest.raises(InputError, match="ends before 2100"):
        read(rcp_csv(last_year=2050))


@pytest.mark.parametrize(("key", "form"), [("rcp60_text", "dat"), ("rcp60_workbook", "workbook")])
def test_either_of_the_publishers_forms_is_fetched(workspace, publisher, key, form):
    publisher.serve(RCP.addresses[key], FORMS[form]())
    fetch_all(workspace, publisher.options(), [RCP])
    assert [snapshot.part for snapshot in workspace.store.all()] == ["rcp60"]
