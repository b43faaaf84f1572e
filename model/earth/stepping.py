"""One step of each part of the Earth system, for one member: a lane of a `state.GROUP`.

Every part takes the implicit midpoint rule, or its like, for its own stock. What it needs from another
part at mid-step is forecast from the step before, so the whole is accurate to second order.
"""

import numpy as np

from model.earth import biosphere, climate, forcing, land_response, ocean
from model.earth import drivers as s
from model.earth import forcing as gases
from model.earth.compiling import equation
from model.earth.lanes import LANES, log

# Emissions below zero cannot draw a gas down past this share of its preindustrial level.
_FLOOR = 0.01


@equation
def set_baselines(member: np.void, first: np.ndarray) -> None:
    """Fix what holds for the whole run: natural sources, and the forcing of the first year's emissions."""
    member["natural_ch4_ppb"] = s.PREINDUSTRIAL_CH4_PPB * gases.ch4_loss_rate(
        s.PREINDUSTRIAL_CH4_PPB, 0.0, member["ch4_lifetime"]
    )
    member["natural_n2o_ppb"] = gases.n2o_loss(s.PREINDUSTRIAL_N2O_PPB, member["n2o_lifetime"])
    member["first_direct"] = forcing.aerosol_direct(member, first)
    member["first_cloud"] = forcing.aerosol_cloud(member, first)
    member["first_ozone"] = forcing.ozone_from_precursors(member, first)


@equation
def land_factors(member: np.void, response: np.ndarray, lane: int) -> tuple[float, float, float]:
    """A cell's gain in NPP, factor on respiration and gain in fire, as `advance_pools` takes them."""
    co2_ratio, warming_k, rain_mm = member["coming_co2_ratio"], member["coming_k"], member["coming_mm"]
    excess_ppm = (co2_ratio - 1) * s.PREINDUSTRIAL_CO2_PPM
    return (
        land_response.npp_gain(response, lane, co2_ratio, member["coming_log_co2_ratio"], warming_k, rain_mm),
        land_response.respiration_factor(response, lane, warming_k, rain_mm),
        land_response.fire_gain(response, lane, excess_ppm, warming_k, rain_mm),
    )


@equation
def step_permafrost(member: np.void, step_years: float) -> None:
    """Thaw permafrost, and count its carbon against the land's sink and stock."""
    warming_k = member["carbon_feedback"] * member["coming_k"]
    released = biosphere.release_gtc(member["permafrost"], warming_k, member["thawed_gtc"], step_years)
    member["thawed_gtc"] += step_years * released
    member["land_gtc"] -= released
    member["land_carbon_gtc"] -= member["thawed_gtc"]


@equation
def step_ocean(member: np.void, air_ppm: float, air_per_flux: float, step_years: float) -> None:
    """Step the ocean, under mean CO2 of `air_ppm` less `air_per_flux` for each unit of its uptake."""
    sea_warming = ocean.SEA_WARMING_PER_K * member["carbon_feedback"] * member["coming_k"]
    dic_per_ppm = member["dic_per_ppm"] / ocean.relative_depth(sea_warming, member["ocean_shoaling"])
    warmed = ocean.warming_factor(sea_warming)
    boxes, coefficients = member["boxes"], member["box_coefficients"]
    unforced, per_flux = ocean.mixed_layer_mean(boxes, coefficients, LANES)
    guess = member["ocean_ppm"]
    rise, slope = ocean.pco2_rise(dic_per_ppm * (unforced + per_flux * guess), member["sea_c"])
    gap = air_ppm - air_per_flux * guess - (s.PREINDUSTRIAL_CO2_PPM + rise) * warmed
    gap_per_flux = air_per_flux + warmed * slope * dic_per_ppm * per_flux
    flux = ocean.air_sea_flux(guess, gap, gap_per_flux, member["gas_exchange"])
    member["ocean_ppm"] = flux
    member["deep_carbon_ppm"] += step_years * ocean.advance_boxes(boxes, coefficients, flux, LANES)


@equation
def step_air(member: np.void, rise_ppm_per_year: float, step_years: float) -> None:
    member["mean_co2"] = member["co2"] + 0.5 * step_years * rise_ppm_per_year
    member["co2"] += step_years * rise_ppm_per_year


@equation
def step_ch4(member: np.void, step_years: float) -> None:
    """Step methane: M' = sources - M / lifetime."""
    log_oh_ratio = member["log_oh_ratio"] + gases.oh_from_warming(member["coming_k"])
    rate = gases.ch4_loss_rate(member["ch4"] + 0.5 * member["ch4_rise"], log_oh_ratio, member["ch4_lifetime"])
    rise = step_years * (member["ch4_source_ppb"] - rate * member["ch4"]) / (1 + 0.5 * step_years * rate)
    member["ch4_rise"] = max(rise, _FLOOR * s.PREINDUSTRIAL_CH4_PPB - member["ch4"])
    member["mean_ch4"] = member["ch4"] + 0.5 * member["ch4_rise"]
    member["ch4"] += member["ch4_rise"]


@equation
def step_n2o(member: np.void, step_years: float) -> None:
    """Step nitrous oxide: N' = sources - loss(lagged N), where the lagged N follows over three years."""
    lag_steps = gases.STRATOSPHERIC_LAG_YEARS / step_years
    lagged = member["lagged_n2o"] + 0.5 * (member["n2o"] - member["lagged_n2o"]) / lag_steps
    rise = step_years * (member["n2o_source_ppb"] - gases.n2o_loss(lagged, member["n2o_lifetime"]))
    rise = max(rise, _FLOOR * s.PREINDUSTRIAL_N2O_PPB - member["n2o"])
    member["mean_n2o"] = member["n2o"] + 0.5 * rise
    member["n2o"] += rise
    member["lagged_n2o"] += (member["mean_n2o"] - lagged) / lag_steps


@equation
def step_forcing(member: np.void) -> None:
    co2 = max(member["mean_co2"], _FLOOR * s.PREINDUSTRIAL_CO2_PPM)
    ch4, n2o = member["mean_ch4"], member["mean_n2o"]
    carbon = member["co2_scale"] * forcing.co2_forcing(co2, n2o)
    methane = member["ch4_scale"] * forcing.ch4_forcing(ch4, n2o)
    nitrous = member["n2o_scale"] * forcing.n2o_forcing(co2, ch4, n2o)
    water = member["water_scale"] * forcing.STRATOSPHERIC_WATER_PER_CH4 * methane
    ozone = forcing.ozone_from_gases(member, ch4, n2o)
    from_gases = carbon + methane + nitrous + water + ozone
    member["gas_forcing_rise"] = from_gases - member["gas_forcing"]
    member["gas_forcing"] = from_gases
    member["co2_forcing"] = carbon
    member["ozone_forcing"] = ozone + member["precursor_ozone"] + member["depleted_ozone"]
    absorbed = climate.absorbed_in_atmosphere(carbon, methane + nitrous, ozone, 0.0, 0.0)
    member["gas_absorbed_rise"] = absorbed - member["gas_absorbed"]
    member["gas_absorbed"] = absorbed


@equation
def absorbed_forcing(member: np.void) -> float:
    """The forcing that heats the air, and so holds back rain."""
    return member["gas_absorbed"] + climate.absorbed_in_atmosphere(
        0.0, member["halogens"], member["precursor_ozone"], member["black_carbon"], member["solar"]
    )


@equation
def anthropogenic_forcing(member: np.void) -> float:
    ozone = member["precursor_ozone"] + member["depleted_ozone"]
    return member["gas_forcing"] + member["halogens"] + ozone + member["aerosol"] + member["minor"]


@equation
def _felt_forcing(member: np.void) -> float:
    natural = member["solar"] + climate.VOLCANIC_EFFICACY * member["volcanic"]
    return anthropogenic_forcing(member) + (member["aerosol_efficacy"] - 1) * member["aerosol"] + natural


@equation
def open_step(member: np.void, is_given: bool, given_rise: float, step_years: float) -> None:
    """Forecast the step's mean warming, rain and CO2 from the last trends, and clear the land's sums."""
    felt = _felt_forcing(member) + member["gas_forcing_rise"]
    member["coming_k"] = climate.mean_temperatures(
        member, member["surface_k"], member["deep_k"], felt, step_years
    )[0]
    absorbed = absorbed_forcing(member) + member["gas_absorbed_rise"]
    member["coming_mm"] = climate.precipitation_change(member, member["coming_k"], absorbed)
    rise = member["co2_emitted_ppm"] - member["land_gtc"] / s.GTC_PER_PPM - member["ocean_ppm"]
    co2_ppm = member["co2"] + 0.5 * step_years * (given_rise if is_given else rise)
    member["coming_co2_ratio"] = max(co2_ppm / s.PREINDUSTRIAL_CO2_PPM, _FLOOR)
    member["coming_log_co2_ratio"] = log(member["coming_co2_ratio"])
    member["other_carbon_gtc"] += step_years * member["other_sink_gtc"]
    member["land_gtc"], member["land_carbon_gtc"] = member["other_sink_gtc"], member["other_carbon_gtc"]
    member["lost_gtc"] = 0.0


@equation
def step_climate(member: np.void, step_years: float) -> None:
    felt = _felt_forcing(member)
    surface, deep = climate.mean_temperatures(member, member["surface_k"], member["deep_k"], felt, step_years)
    member["mean_k"], member["mean_deep_k"] = surface, deep
    member["surface_k"] = 2 * surface - member["surface_k"]
    member["deep_k"] = 2 * deep - member["deep_k"]
