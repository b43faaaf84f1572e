"""Made-up files in the layouts of the OCO-2 inversions and of the JRC's national inventories."""

import math

import pandas as pd

from schemas.budget.analysis import INVERSION_FLUXES, INVERSIONS

YEARS = range(2015, 2021)
# The first inversion's land, ocean and fossil fluxes to the air, in GtC/yr.
ZONE_FLUXES = {
    "20N-90N": (-2.5, -1.25, 8.0),
    "20N-30N": (-0.5, -0.25, 2.0),
    "20S-20N": (1.25, 0.5, 1.0),
    "30S-20S": (-0.25, -0.125, 0.25),
    "90S-20S": (-0.375, -1.625, 0.5),
}
# What those come to, worked out separately. They sum to 4.
SINKS_GTC = {
    ("north", "land"): 2.0,
    ("north", "ocean"): 1.0,
    ("tropics", "land"): -0.5,
    ("tropics", "ocean"): -0.125,
    ("south", "land"): 0.125,
    ("south", "ocean"): 1.5,
}
INVERSION_MTCO2 = {"BRA": 600.0, "CHN": -2000.0, "Region_AU": 2500.0, "Region_EU": -1500.0}
INVENTORY_MTCO2 = {"BRA": 400.0, "CHN": -1200.0, "EU27": -300.0, "FRA": -50.0, "WRD": -850.0, "ZWE": 0.0}


def _monthly(inversion, zone):
    """Each inversion is a tenth of the first larger than the one before. The seasons cancel in a year."""
    land, ocean, fossil = ZONE_FLUXES[zone]
    scale = 1 + INVERSIONS.index(inversion) / 10
    for year in YEARS:
        for month in range(1, 13):
            yield year, month, scale * land + fossil * math.cos(math.pi * month / 6), scale * ocean, fossil


def flux_frame(inversions):
    rows = [(name, zone, *row) for name in inversions for zone in ZONE_FLUXES for row in _monthly(name, zone)]
    return pd.DataFrame(rows, columns=INVERSION_FLUXES.column_names)


def band_path(inversion="AMES", zone="20N-90N", experiment="LNLGIS"):
    return f"V10MIP/{inversion}/{experiment}/flux_{zone}_timeseries.txt"


def band_file(inversion="AMES", zone="20N-90N"):
    lines = [
        f"{year} {month} {land:.7g} {ocean:.7g} {land + ocean:.7g} {fossil:.7g}\n"
        for year, month, land, ocean, fossil in _monthly(inversion, zone)
    ]
    return ("year month land ocean net foss\n" + "".join(lines)).encode()


def countries_file():
    """A flux grows by 10 a year, with a spread of 500. The period's is not their mean, and has 300."""
    lines = [
        "Datased name: Made-up top-down budget Version 1.0",
        "Created 1 April 2022",
        "Alpha 3 Code - a country or region",
        "LNLGIS NBE - net biosphere exchange",
        "----------------",
        "Alpha 3 Code,Year,IS NBE (TgCO2),LNLGIS NBE (TgCO2),LNLGIS NBE unc (TgCO2),LNLGIS NCE (TgCO2),Z",
    ]
    for code, mtco2 in INVERSION_MTCO2.items():
        rows = [*((year, mtco2 + 10 * (year - 2015), 500) for year in YEARS), ("mean", mtco2 + 20, 300)]
        lines += [
            f"{code},{year},1.00000e+00,{flux:.5e},{sigma:.5e},7.00000e+00,0.5" for year, flux, sigma in rows
        ]
    return ("\n".join(lines) + "\n").encode()


def inventory_file(version="V3.0 (NGHGI 2025)", scale=1.0):
    lines = [
        f"{code},{version},CO2,{year},{category},{scale * share * mtco2}\n"
        for code, mtco2 in INVENTORY_MTCO2.items()
        for category, share in (("FOREST", 1.5), ("LULUCF", 1), ("OTHER", -0.5))
        for year in range(2014, 2023)
    ]
    return ("ISO3,Version,Gas,Year,Category,CFluxes_yr\n" + "".join(lines)).encode()


SAMPLES = {
    band_path(): band_file,
    "oco2_countries.csv": countries_file,
    "jrc_nghgi.csv": inventory_file,
}
