"""Made-up files of Our World in Data."""

from tests.support.files.energy import delimited

COAL_TWH = {
    ("China", "CHN"): 24_000,
    ("United States", "USA"): 2_500,
    ("Africa", ""): 1_200,
    ("World", "OWID_WRL"): 44_000,
}
GROWTH = {"CHN": 1.04, "USA": 0.95, "": 1.0, "OWID_WRL": 1.02}
PEOPLE = {
    ("China", "CHN"): 1.3e9,
    ("Kosovo", "OWID_KOS"): 2e6,
    ("USSR", "OWID_USS"): 3e8,
    ("Asia", ""): 4e9,
    ("World", "OWID_WRL"): 6.2e9,
}


def _twh(name, code, year):
    coal = COAL_TWH[name, code] * GROWTH[code] ** (year - 2020)
    return [round(coal * share, 2) for share in (1, 0.6, 0.4, 3.5)]


def energy_file(last_year=2025):
    """The layout of the catalogue since September 2026, in which the world has no code."""
    header = [
        "country",
        "year",
        "iso_code",
        *(f"{name}_energy_twh" for name in ("coal", "oil", "gas", "total")),
    ]
    years = range(2015, last_year + 1)
    return delimited(
        [header, *([n, y, c * (len(c) == 3), *_twh(n, c, y)] for n, c in COAL_TWH for y in years)]
    )


def fuels_chart(last_year=2023):
    header = [
        "Entity",
        "Code",
        "Year",
        *(f"{name} consumption - TWh" for name in ("Coal", "Oil", "Gas", "Biofuels")),
    ]
    return delimited(
        [header, *([n, c, y, *_twh(n, c, y)[:3], 5] for n, c in COAL_TWH for y in range(2015, last_year + 1))]
    )


def population_file(people=PEOPLE):
    """The projection comes first, as in the real file."""
    rows = [["Entity", "Code", "Year", "Population (projections)", "Population (historical)"]]
    for (name, code), in_2000 in people.items():
        for year in (*range(2024, 2101), -1000, 1700, 1750, *range(1800, 2024)):
            count = round(in_2000 * 1.005 ** (max(year, 1000) - 2000))
            rows.append([name, code, year, *((count, "") if year >= 2024 else ("", count))])
    return delimited(rows)


CH4_MT = {("China", "CHN"): 1800, ("India", "IND"): 900, ("Africa", ""): 1500, ("World", "OWID_WRL"): 8300}
GAS_HEADERS = [f"Annual {gas} emissions in CO2 equivalents" for gas in ("nitrous oxide", "methane")]
SECTOR_HEADERS = [
    *("Agriculture", "land-use change and forestry", "waste", "buildings", "industry"),
    *("manufacturing and construction", "transport", "electricity and heat"),
    *("Fugitive emissions from energy production", "other fuel combustion", "bunker fuels"),
]


def gases_file(headers=GAS_HEADERS):
    """Nitrous oxide is a third of methane, and both grow by 1 % a year."""
    rows = [["Entity", "Code", "Year", *headers, "Annual CO2 emissions"]]
    for (name, code), mt in CH4_MT.items():
        for year in range(1950, 2024):
            tonnes = 1e6 * mt * 1.01 ** (year - 2000)
            rows.append([name, code, year, round(tonnes / 3), round(tonnes), round(4 * tonnes)])
    return delimited(rows)


def sectors_file(headers=SECTOR_HEADERS):
    """Agriculture is 0.6 of the methane of 2000, and each further sector 0.05 less."""
    rows = [
        [name, code, year, *(round(1e6 * mt * (0.6 - 0.05 * at)) for at in range(len(headers)))]
        for (name, code), mt in CH4_MT.items()
        for year in range(2010, 2023)
    ]
    return delimited([["Entity", "Code", "Year", *headers], *rows])


SAMPLES = {
    "ghg-emissions-by-gas.csv": gases_file,
    "ghg-emissions-by-sector.csv": sectors_file,
    "owid_energy.csv": energy_file,
    "energy-consumption-by-source-and-country.csv": fuels_chart,
    "population-long-run-with-projections.csv": population_file,
}
