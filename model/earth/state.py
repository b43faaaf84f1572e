"""All that the time loop holds for a group of members, and how a run starts."""

import numpy as np

from model.earth import drivers as s
from model.earth import land_response
from model.earth.biosphere import TURNOVER_ROWS, Land
from model.earth.lanes import LANES, aligned, group_dtypes, in_groups
from model.earth.ocean import BOXES, OCEANS, box_coefficients, ocean_constants
from schemas.earth.parameters import PARAMETERS

_STOCKS = (
    "co2",
    "ch4",
    "n2o",
    "lagged_n2o",
    "surface_k",
    "deep_k",
    "deep_carbon_ppm",
    "thawed_gtc",
    "other_carbon_gtc",
)
_FORECASTS = (
    "coming_k",
    "coming_mm",
    "npp_gain",
    "respiration",
    "fire_gain",
    "coming_co2_ratio",
    "coming_log_co2_ratio",
)
_STEP_MEANS = ("mean_co2", "mean_ch4", "mean_n2o", "mean_k", "mean_deep_k")
_STEP_FLOWS = ("ocean_ppm", "land_gtc", "lost_gtc", "land_carbon_gtc", "ch4_rise")
_STEP_FORCING = (
    "co2_forcing",
    "ozone_forcing",
    "gas_forcing",
    "gas_forcing_rise",
    "gas_absorbed",
    "gas_absorbed_rise",
)
# What the year's emissions and prescribed forcing fix for all its steps.
_OF_THE_YEAR = (
    "co2_emitted_ppm", "ch4_source_ppb", "n2o_source_ppb", "log_oh_ratio", "precursor_ozone",
    "depleted_ozone", "aerosol", "black_carbon", "halogens", "minor", "solar", "volcanic",
    "other_sink_gtc",
)  # fmt: skip
_OF_THE_RUN = ("natural_ch4_ppb", "natural_n2o_ppb", "first_direct", "first_cloud", "first_ozone")

_OCEAN_CONSTANTS = ("dic_per_ppm", "gas_exchange", "sea_c")  # in the order of `ocean_constants`
_SCALARS = (*_STOCKS, *_FORECASTS, *_STEP_MEANS, *_STEP_FLOWS, *_STEP_FORCING, *_OF_THE_YEAR, *_OF_THE_RUN)

_WHOLE_GROUP, GROUP = group_dtypes(
    (*PARAMETERS, *_OCEAN_CONSTANTS, *_SCALARS),
    {
        "emitted": (len(s.SPECIES), LANES),
        "first_emitted": (len(s.SPECIES), LANES),
        "outputs": (len(s.VARIABLES), LANES),
        # Box after box, each with its lanes.
        "boxes": (BOXES * LANES,),
        "box_coefficients": (6, BOXES * LANES),
    },
)
# One land cell, for each member of a group. The rows are named in `biosphere` and `land_response`.
_CELL_ROWS = {"turnover": TURNOVER_ROWS, "response": land_response.ROWS, "pools": 3, "uptake": 1}
CELL = np.dtype([(name, float, (rows, LANES)) for name, rows in _CELL_ROWS.items()], align=True)


def starting_groups(members: np.ndarray, first_emissions: np.ndarray, step_years: float) -> np.ndarray:
    """Set up the groups' state, in equilibrium with `first_emissions` [member or 1, species]."""
    groups = aligned((-(-len(members) // LANES),), _WHOLE_GROUP)
    grouped = in_groups(members)
    for name in PARAMETERS:
        groups[name] = grouped[name]
    groups["co2"], groups["ch4"] = s.PREINDUSTRIAL_CO2_PPM, s.PREINDUSTRIAL_CH4_PPB
    groups["n2o"] = groups["lagged_n2o"] = s.PREINDUSTRIAL_N2O_PPB
    groups["first_emitted"] = in_groups(first_emissions)
    coefficients = np.stack([box_coefficients(ocean, step_years) for ocean in OCEANS])[members["ocean"]]
    groups["box_coefficients"] = in_groups(coefficients).reshape(groups["box_coefficients"].shape)
    constants = np.stack([ocean_constants(ocean) for ocean in OCEANS])[members["ocean"]]
    for name, values in zip(_OCEAN_CONSTANTS, constants.T, strict=True):
        groups[name] = in_groups(values)
    groups["dic_per_ppm"] /= groups["ocean_depth"]
    return groups.view(GROUP)


def starting_cells(members: np.ndarray, land: Land, step_years: float = 2.0) -> np.ndarray:
    """Set up the land cells in their steady state, as [group, cell] of CELL.

    Turnover is for each half step, which spares the time loop a third of its multiplications.
    """
    table, sets = (land.turnover_table() * step_years / 2).T, in_groups(members["land_turnover"])
    cells = aligned((len(sets), len(table)), CELL)
    cells["turnover"] = np.moveaxis(table.take(sets, axis=-1), 2, 0)
    cells["response"] = in_groups(land_response.response_table(members, land))
    return cells
