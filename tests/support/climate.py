"""Made-up inputs of the extraction scenarios, on the small Earth."""

from functools import cache

import numpy as np
import pandas as pd

from model.earth.drivers import CO2_FOSSIL, default_members
from schemas.budget.global_budget import FOSSIL_BY_FUEL
from schemas.earth.experiment import CEDS_NATIONAL, CEDS_WORLD, RCP_EMISSIONS
from tasks.steps.earth.tables import Earth
from tests.support.earth import small_drivers, small_land
from tests.support.files.emissions import CEDS_UNITS, ceds_file, rcp_csv
from tests.support.running import read

FUEL_SHARES = {"coal": 0.4, "oil": 0.3, "gas": 0.2, "cement": 0.1}
KG_PER_TCO2 = 0.1


def small_earth(members=60):
    """History ends in 2020. Its one SSP continues the same curves."""
    varied = default_members(
        members, feedback=np.linspace(0.8, 1.6, members), ozone_nox=np.linspace(1e-3, 2e-3, members)
    )
    return Earth(small_land(1000), varied, small_drivers(), {"ssp245": small_drivers(2300)})


@cache
def source_tables():
    """Every species has the same ratio to CO2, and the budget's fuels start in 1959."""
    files = [
        read(
            ceds_file(
                species,
                countries=["fra", "deu"],
                kt=lambda *_, species=species: 1e6 if species == "CO2" else 1e3 * KG_PER_TCO2,
            )
        )[2]
        for species in CEDS_UNITS
    ]
    history = small_drivers()
    total = pd.DataFrame({"year": history.years, "gtc": history.emissions[:, CO2_FOSSIL]}).query(
        "year >= 1959"
    )
    return {
        **{table: pd.concat(file[table] for file in files) for table in (CEDS_WORLD, CEDS_NATIONAL)},
        RCP_EMISSIONS: read(rcp_csv())[2][RCP_EMISSIONS],
        FOSSIL_BY_FUEL: pd.concat(total.assign(fuel=f, gtc=total["gtc"] * s) for f, s in FUEL_SHARES.items()),
    }
