from types import SimpleNamespace

import pytest

from warehouse.site.contents import for_readers
from warehouse.site.units import CELSIUS, GTCO2


@pytest.mark.parametrize(
    ("unit", "value", "shown"),
    [(CELSIUS, 1.4e-7, "under 0.0001 °C"), (GTCO2, 2.5e-5, "25.0 ktCO₂"), (GTCO2, -0.0035, "−3.50 MtCO₂")],
)
def test_a_small_countrys_figure_can_be_read(unit, value, shown):
    parts = unit.amount(value).replace("\xa0", " ")
    assert all(word in parts for word in shown.split())


def test_a_warning_names_a_source_by_its_title_and_keeps_the_remedy_for_the_operator():
    release = SimpleNamespace(manifest={"sources": [{"name": "gcb_global", "title": "The budget"}]})
    warning = (
        "gcb_global has 2 files. a.csv (ad22224fb788) is used. To settle it, `carbonledger withdraw` one."
    )
    assert for_readers(release, warning) == "“The budget” has 2 files. a.csv is used."
