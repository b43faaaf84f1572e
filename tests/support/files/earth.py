"""Made-up files in the layouts of RCMIP, AR6 chapter 7, HadCRUT and IGCC."""

import json
from statistics import NormalDist

import numpy as np

from model.earth.halogens import HALOGENS
from schemas.earth.sources import SSPS
from tests.support.earth import EMISSIONS, growth, small_climates

RCMIP_YEARS = range(1750, 2301, 10)
# The publisher's name and unit, and how many of that unit make one of the model's.
RCMIP_SPECIES = {
    "co2_fossil": ("CO2|MAGICC Fossil and Industrial", "Mt CO2/yr", 3664),
    "co2_land_use": ("CO2|MAGICC AFOLU", "Mt CO2/yr", 3664),
    "n2o": ("N2O", "kt N2O/yr", 1000),
    "so2": ("Sulfur", "Mt SO2/yr", 1),
    **{name.lower(): (name, f"Mt {name}/yr", 1) for name in ("CH4", "NOx", "CO", "VOC", "BC", "OC", "NH3")},
}
# AR6 WG1: CO2 and CH4 forcing in 2100, by which a file's scenario is known.
FORCING_IN_2100 = dict(
    zip(SSPS, [(1.92, 0.18), (2.63, 0.19), (4.4, 0.47), (6.64, 1), (8.38, 0.73)], strict=True)
)
AGENTS = (
    "co2,ch4,n2o,other_wmghg,o3,h2o_stratospheric,contrails,aerosol-radiation_interactions,"
    "aerosol-cloud_interactions,bc_on_snow,land_use,volcanic,solar,total_anthropogenic,total_natural,total"
)


def _csv(rows):
    cells = ([f"{cell:.6g}" if isinstance(cell, float) else str(cell) for cell in row] for row in rows)
    return "".join(",".join(row) + "\n" for row in cells).encode()


def _share(ssp, years):
    """The scenarios part after 2010, from a fifth of the common path to nearly twice it."""
    return growth(years) * np.interp(years, [2010, 2100], [1, 0.2 + 0.4 * SSPS.index(ssp)])


def _rcmip(series):
    rows = [["Model", "Scenario", "Region", "Variable", "Unit", "Mip_Era", "Activity_Id", *RCMIP_YEARS]]
    places = [(ssp, ssp, "World") for ssp in SSPS] + [("ssp434", "ssp119", "World")]
    for scenario, like, region in [*places, ("ssp245", "ssp119", "World|R5.2ASIA")]:
        for variable, unit, first, rise in series:
            values = first + rise * _share(like, RCMIP_YEARS)
            rows.append(["IAM", scenario, region, variable, unit, "CMIP6", "input4MIPs", *values])
    return _csv(rows)


def rcmip_emissions():
    series = [
        (f"Emissions|{name}", unit, EMISSIONS[species][0] * factor, np.ptp(EMISSIONS[species]) * factor)
        for species, (name, unit, factor) in RCMIP_SPECIES.items()
    ]
    return _rcmip([*series, ("Emissions|CO2", "Mt CO2/yr", 0, 11.5 * 3664)])


def rcmip_concentrations():
    gases = [("CO2", "ppm", 278, 135), ("CH4", "ppb", 730, 1150), ("N2O", "ppb", 270, 62)]
    gases += [(f"F-Gases|{name.upper()}", "ppt", 0, 500 if name == "cfc12" else 5) for name in HALOGENS]
    return _rcmip([(f"Atmospheric Concentrations|{name}", *rest) for name, *rest in gases])


def ar6_forcing(ssp="ssp245", last_year=2300):
    rows = [["year", AGENTS]]
    for year in range(1750, last_year + 1):
        gases = [value * (year - 1750) / 350 for value in FORCING_IN_2100[ssp]]
        volcanic = -1.5 if year == 1992 else 0
        rows.append(
            [
                year,
                *gases,
                0,
                0,
                0,
                0,
                0.05 * growth(year),
                0,
                0,
                0,
                -0.2 * growth(year),
                volcanic,
                0,
                0,
                0,
                0,
            ]
        )
    return _csv(rows)


def ar6_climates():
    rows = [["", "q4x", "lamg", "t4x", "cdeep", "cmix", "gamma_2l", "eff"]]
    for name, q4x, feedback, exchange, surface, deep, efficacy in small_climates().to_numpy():
        rows.append([name, q4x, -feedback, q4x / feedback, deep, surface, exchange, efficacy])
    return _csv(
        [*rows, ["Mean", 7.8, -1.2, 7.4, 110, 8, 0.6, 1.3], ["StDev", 0.7, 0.5, 2.5, 36, 0.5, 0.1, 0.2]]
    )


def ar6_clouds():
    shapes = {"curved": (0.8, 60.0, 40.0), "straight": (6.0, 1000.0, 900.0), "mean": (1.2, 150.0, 80.0)}
    fits = {
        model: {"ERFari": {"BC": 0.03, "SO2": -0.002}, "ERFaci": {"beta": beta, "n0": n0, "n1": n1}}
        for model, (beta, n0, n1) in shapes.items()
    }
    return json.dumps(fits, indent=4).encode()


def ar6_ozone():
    means = {"CH4": 2e-4, "N2O": 7e-4, "ODS": -1e-4, "CO": 2e-4, "VOC": 3e-4, "NOx": 2e-3}
    return _csv([["species", "mean", "u90"], *([name, mean, mean / 2] for name, mean in means.items())])


def hadcrut(last_year=2025):
    years = np.arange(1850, last_year + 1)
    anomaly = np.interp(years, [1850, 1910, 1975, 2025], [-0.35, -0.35, -0.05, 0.95])
    header = "Time,Anomaly (deg C),Lower confidence limit (2.5%),Upper confidence limit (97.5%)"
    return _csv([[header], *zip(years, anomaly, anomaly - 0.098, anomaly + 0.098, strict=True)])


def igcc_emissions(last_year=2025):
    """A tenth below RCMIP's. As in the publisher's file, CH4 and N2O are blank before 1970."""
    names = ("BC", "OC", "SO2", "NOx", "CO", "NMVOC", "NH3", "CH4", "N2O")
    rows = [["", *names]]
    for year in range(1750, last_year + 1):
        ends = [EMISSIONS[name.lower().removeprefix("nm")] for name in names]
        emitted = [0.9 * (first + (now - first) * growth(year)) for first, now in ends]
        rows.append([year, *(emitted if year >= 1970 else [*emitted[:-2], "", ""])])
    return _csv(rows)


def igcc_budgets(warming_k=1.27, emitted_gtco2=215):
    """By the assessments' formula, with a normal TCRE and no other warming."""
    chances = (0.1, 0.17, 0.33, 0.5, 0.67, 0.83, 0.9)
    rows = [["Future_warming", "dT_targets", *chances]]
    for limit_k in np.arange(1.1, 2.55, 0.1):
        left_k = limit_k - warming_k
        tcre_k = [NormalDist(2.0, 0.65).inv_cdf(chance) for chance in chances]
        rows.append([left_k, limit_k, *(left_k / tcre * 3664 - emitted_gtco2 for tcre in tcre_k)])
    return _csv(rows)


def igcc_budgets_name(warming_k=1.27, emitted_gtco2=215, fair=False):
    settings = f"magicc_True_fair_{fair}_esf_7.1pm26.7_zecsd_0.0_asym_False"
    return f"budget_normal_{settings}_hdT_{warming_k}NonlinNonCO2_all_None_recEm{emitted_gtco2}.csv"


SAMPLES = {
    f"data-v2026.06.02/{igcc_budgets_name()}": igcc_budgets,
    "rcmip-emissions.csv": rcmip_emissions,
    "rcmip-concentrations.csv": rcmip_concentrations,
    "ERF_ssp245_1750-2500.csv": ar6_forcing,
    "cmip6_twolayer_tuning_params.csv": ar6_climates,
    "cmip6_aerosol_coefficients.json": ar6_clouds,
    "cmip6_ozone_skeie_fits.csv": ar6_ozone,
    "HadCRUT.annual.csv": hadcrut,
    "slcf_emissions.csv": igcc_emissions,
}
