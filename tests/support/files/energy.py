"""Made-up energy statistics, forecasts and indicators, in their publishers' layouts."""

import csv
import io
import json

from tests.support.workbooks import workbook

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
SEASONS = ("DJF", "JFM", "FMA", "MAM", "AMJ", "MJJ", "JJA", "JAS", "ASO", "SON", "OND", "NDJ")
# For each region: name in the workbook, code in the panel, EJ of each fuel in the last year, yearly growth.
ENERGY_ROWS = {
    "Total North America": [("US", "USA", 20.125, 0.99)],
    "Total Europe": [("Germany", "DEU", 3.25, 0.98), ("Other Europe", "O-EUR", 0.75, 1.01)],
    "Total Africa": [("South Africa", "ZAF", 1.5, 1.0), ("Eastern Africa", "O-AFR", 0.5, 1.05)],
    "Total Asia Pacific": [("China", "CHN", 40.5, 1.04), ("India", "IND", 10.25, 1.06)],
}


def delimited(rows, encoding="utf-8"):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode(encoding)


def energy_sheet(unit, years, per_ej=1.0):
    rows = [["Consumption*"], [], [unit, *years, years[-1], f"{years[0]}-{years[-1] % 100}", years[-1]], []]
    world = [0.0] * len(years)
    for total, members in ENERGY_ROWS.items():
        amounts = [[ej * per_ej * rate ** (y - years[-1]) for y in years] for _, _, ej, rate in members]
        rows += [[member[0], *row, 0.01, 0.02, 0.3] for member, row in zip(members, amounts, strict=True)]
        region = [sum(column) for column in zip(*amounts, strict=True)]
        rows += [[total, *region, 0.01, 0.02, 0.3], []]
        world = [a + b for a, b in zip(world, region, strict=True)]
    rows.insert(4, ["USSR", *["n/a"] * len(years)])
    return [*rows, ["Total World", *world, 0.01, 0.02, 1], ["of which: OECD", *world], ["* A footnote."]]


def energy_sheets(last_year=2024, years=4):
    span = list(range(last_year - years + 1, last_year + 1))
    return {
        "Contents": [[f"{last_year + 1} Energy Institute Statistical Review of World Energy"]],
        "Oil Consumption - barrels": energy_sheet("Thousand barrels daily", span, 500),
        "Oil Consumption - Tonnes": energy_sheet("Million tonnes", span, 23),
        **{f"{fuel} Consumption - EJ": energy_sheet("Exajoules", span) for fuel in ("Oil", "Gas", "Coal")},
    }


def bp_workbook():
    span = [2012, 2013, 2014, 2015]
    return workbook(
        {
            "Contents": [["BP Statistical Review of World Energy June 2016"]],
            "Oil Consumption – Tonnes": energy_sheet("Million tonnes", span, 23),
            "Gas Consumption – tonnes": energy_sheet("Million tonnes oil equivalent", span, 1 / 0.041868),
            "Coal Consumption -  Mtoe": energy_sheet("Million tonnes oil equivalent", span, 1 / 0.041868),
        }
    )


def panel_rows(last_year=2024, years=4):
    rows = [["Country", "Year", "ISO3166_alpha3", "coalcons_ej", "gascons_ej", "oilcons_ej", "oilcons_mt"]]
    members = [member for region in ENERGY_ROWS.values() for member in region]
    for year in range(last_year - years + 1, last_year + 1):
        amounts = [(name, code, ej * rate ** (year - last_year)) for name, code, ej, rate in members]
        world = sum(ej for _, _, ej in amounts)
        amounts += [("Angola", "AGO", 0), ("Total OECD", "T-OECD", world / 2), ("Total World", "WLD", world)]
        rows += [[name, year, code, ej, ej, ej, ej * 23] for name, code, ej in amounts]
    return rows


def _gdp_growth(edition, first_year, world, europe, kosovo):
    rates = {"CHN": 6.5, "USA": 2.1, "IND": 7.2, "NAM": 3.3, kosovo: 4.4, europe: 1.5, "SSA": 4.1, world: 3.2}
    years = range(first_year or edition - 2, edition + 6)
    return {code: {year: round(rate + year % 3 / 10, 1) for year in years} for code, rate in rates.items()}


def imf_datamapper(edition=2026, first_year=None):
    growth = _gdp_growth(edition, first_year, "WEOWORLD", "EU", "UVK")
    return json.dumps({"values": {"NGDP_RPCH": growth, "": None}, "api": {"version": "1"}}).encode()


def imf_sdmx_rows(edition=2026, first_year=None):
    rows = [["DATAFLOW", "COUNTRY", "INDICATOR", "FREQUENCY", "TIME_PERIOD", "OBS_VALUE", "SCALE"]]
    for code, rates in _gdp_growth(edition, first_year, "G001", "G998", "KOS").items():
        rows += [["IMF.RES:WEO(9.0.0)", code, "NGDP_RPCH", "A", y, rate, 0] for y, rate in rates.items()]
    return rows


_CEMENT_KT = {
    "United States (includes Puerto Rico)": (80_000, 84_000),
    "Türkiye": (70_000, 63_000),
    "Other countries (rounded)": (500_000, 510_000),
    "World total (rounded)": (650_000, 660_000),
}


def usgs_wide_rows(edition=2025):
    years = [f"PROD_{edition - 2}", f"PROD_EST_ {edition - 1}"]
    rows = [["SOURCE", "COMMODITY", "COUNTRY", "TYPE", "UNIT_MEAS", *years, f"CAP_{edition - 2}"]]
    rows.append([f"MCS{edition}", "Boron", "Chile", "Production", "metric tons", "W", ">5", ""])
    for kind, scale in (("Cement production, estimated", 1), ("Clinker capacity, estimated", 2)):
        for name, amounts in _CEMENT_KT.items():
            values = [scale * kt for kt in amounts]
            rows.append([f"MCS{edition}", "Cement", name, kind, "thousand metric tons", *values, ""])
    return rows


def usgs_long(edition=2026):
    unit, world = "thousand metric tons", "World Production and Capacity"
    home = ["CEMENT", "Salient Statistics—United States", "Cement", "United States"]
    rows = [
        [
            "MCS chapter",
            "Section",
            "Commodity",
            "Country",
            "Statistics",
            "Statistics_detail",
            "Unit",
            "Year",
            "Value",
            "Notes",
        ],
        [*home, "Production", "Production: Portland and masonry cement", unit, edition - 1, "81,500", ""],
        [*home, "Import sources", "Import sources", "percent", "2021–24", "W", ""],
    ]
    for kind in (("Production", "Cement production"), ("Capacity", "Clinker capacity")):
        for name, amounts in _CEMENT_KT.items():
            for year, kt in enumerate(amounts, edition - 2):
                rows.append(["CEMENT", world, "Cement", name, *kind, unit, year, f"{kt:,}", "Estimated."])
    return delimited(rows, "cp1252")


def andrew_cement_rows(last_year=2024):
    return [
        ["ISO", "UN code", "Name", last_year - 2, last_year - 1, last_year],
        ["CHN", 156, "CHINA (MAINLAND)", 700_000.5, 650_000.5, 600_000.5],
        ["KSV", 412, "KOSOVO", "", 200.25, 210.25],
        ["NAM", 516, "NAMIBIA", 0, 400.5, 440.5],
    ]


def andrew_monthly_rows(code="EU27", last_year=2026, last_month=4):
    india = ["yyyymm", "COL.CO2", "OIL.CO2", "GAS.CO2", "CEM.CO2"]
    rows = [india if code == "IND" else ["YYYYMM", "Coal", "Oil", "Gas", "Cement"]]
    for year in (last_year - 1, last_year):
        for month in range(1, 13):
            known = (year, month) <= (last_year, last_month)
            rows.append([year * 100 + month, *([40.5 + month, 95.25, 60.75, 5.5] if known else [""] * 4)])
    return rows


def andrew_europe_rows():
    """Each fuel ends in a month of its own, and a change in stocks makes one month of coal negative."""
    rows = [["YYYYMM", "ISO3", "Coal (MtCO2)", "Oil (MtCO2)", "Gas (MtCO2)", "Cement (MtCO2)"]]
    for code, size in (("BEL", 1), ("DEU", 8)):
        for year, month in ((year, month) for year in (2024, 2025) for month in range(1, 13)):
            coal = -0.125 if (code, year, month) == ("BEL", 2024, 8) else 1.25 * size
            oil, gas = ("" if (year, month) > (2025, last) else 2.5 * size for last in (9, 10))
            rows.append([year * 100 + month, code, coal, oil, gas, ""])
    return rows


def eia_mer_rows(last_year=2024, last_month=8):
    rows = [["MSN", "YYYYMM", "Value", "Column_Order", "Description", "Unit"]]
    unit = "Million Metric Tons of Carbon Dioxide"
    for series, mtco2 in (("CKTCEUS", 60.5), ("NNTCEUS", 140.5), ("JFTCEUS", 20.5), ("PMTCEUS", 180.5)):
        values = {(last_year - 1) * 100 + month: mtco2 for month in range(2, 13)}
        values = {
            (last_year - 1) * 100 + 1: "Not Available",
            **values,
            (last_year - 1) * 100 + 13: 12 * mtco2,
        }
        values |= {last_year * 100 + month: mtco2 + 1 for month in range(1, last_month + 1)}
        rows += [[series, month, value, 1, "CO2 Emissions", unit] for month, value in values.items()]
    return rows


def eia_steo(issue="October 2026", unit="million metric tons"):
    year = int(issue[-4:])
    series = {"PATCCO2": 180.5, "NGTCCO2": 140.5, "CXTCCO2": 60.5, "TETCCO2": 382.5}
    rows = [
        ["Table of Contents", "Table 9a.  U.S. Macroeconomic Indicators and CO2 Emissions"],
        ["", f"U.S. Energy Information Administration  |  Short-Term Energy Outlook  - {issue}"],
        ["Forecast date:", "", *(cell for y in (year - 1, year, year + 1) for cell in (y, *[""] * 11))],
        ["", "", *MONTHS * 3],
        ["GDPQXUS", "Real Gross Domestic Product", *[21_000.5] * 36],
        ["", f"Carbon Dioxide (CO2) Emissions ({unit})"],
        *([name, "A fuel", *[mtco2] * 12, *[mtco2 * 0.98] * 24] for name, mtco2 in series.items()),
    ]
    return workbook({"Dates": [["Forecast Month -", issue]], "9atab": rows})


def oni(first_year=2024, last_year=2025):
    lines = [" SEAS  YR   TOTAL   ANOM"]
    for year in range(first_year, last_year + 1):
        anomalies = [(year * 7 % 5 - 2) * 0.6 + month / 100 for month in range(1, 13)]
        lines += [f"  {s} {year}  {27 + a:5.2f}  {a:5.2f}" for s, a in zip(SEASONS, anomalies, strict=True)]
    return "\n".join([*lines, ""]).encode()


SAMPLES = {
    "EI-Stats-Review-All-Data.xlsx": lambda: workbook(energy_sheets()),
    "bp-statistical-review-2016.xlsx": bp_workbook,
    "panel.csv": lambda: delimited(panel_rows()),
    "NGDP_RPCH.json": imf_datamapper,
    "NGDP_RPCH.csv": lambda: delimited(imf_sdmx_rows()),
    "MCS2025_World_Data.csv": lambda: delimited(usgs_wide_rows()),
    "MCS2026_Commodities_Data.csv": usgs_long,
    "GCP-CEM.csv": lambda: delimited(andrew_cement_rows()),
    "EU27_monthly_CO2_data.csv": lambda: delimited(andrew_monthly_rows()),
    "europeancountries_monthly_CO2_data.csv": lambda: delimited(andrew_europe_rows()),
    "india_co2_emissions_data.csv": lambda: delimited(andrew_monthly_rows("IND")),
    "MER_T11_01.csv": lambda: delimited(eia_mer_rows()),
    "STEO_m.xlsx": eia_steo,
    "oni.ascii.txt": oni,
}
