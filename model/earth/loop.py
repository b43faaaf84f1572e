"""The time loop: carbon, other gases, forcing and climate, for many members in one call."""

from collections import namedtuple
from typing import Any

import numpy as np

from model.earth import biosphere, climate, forcing, ocean, stepping
from model.earth import drivers as s
from model.earth import forcing as gases
from model.earth.compiling import equation, kernel
from model.earth.lanes import LANES, expect_lanes, lane_of, put_lanes

_TODAYS_NITROGEN_MT = 85.0  # a year, in NOx and NH3, above 1750


@equation
def set_sources(member: np.void, now: np.ndarray, first: np.ndarray, chlorine: float) -> None:
    """The year's sources of the three gases, natural ones included, and its OH."""
    natural_ch4, natural_n2o = member["natural_ch4_ppb"], member["natural_n2o_ppb"]
    member["co2_emitted_ppm"] = (now[s.CO2_FOSSIL] + now[s.CO2_LAND_USE]) / s.GTC_PER_PPM
    member["ch4_source_ppb"] = natural_ch4 + (now[s.CH4] - first[s.CH4]) / gases.MT_CH4_PER_PPB
    member["n2o_source_ppb"] = natural_n2o + (now[s.N2O] - first[s.N2O]) / gases.MT_N2O_PER_PPB
    nitrogen_mt = (now[s.NOX] - first[s.NOX]) * 14 / 46 + (now[s.NH3] - first[s.NH3]) * 14 / 17
    member["other_sink_gtc"] = member["other_sink"] * nitrogen_mt / _TODAYS_NITROGEN_MT
    member["log_oh_ratio"] = gases.oh_from_precursors(
        now[s.NOX] - first[s.NOX], now[s.CO] - first[s.CO], now[s.VOC] - first[s.VOC], chlorine
    )


@equation
def set_short_lived_forcing(
    member: np.void, now: np.ndarray, first: np.ndarray, prescribed: np.ndarray
) -> None:
    """The forcing that follows the year's emissions at once, and that which is prescribed."""
    black_carbon_mt = now[s.BC] - first[s.BC]
    direct = forcing.aerosol_direct(member, now) - member["first_direct"]
    cloud = forcing.aerosol_cloud(member, now) - member["first_cloud"]
    ozone = forcing.ozone_from_precursors(member, now) - member["first_ozone"]
    member["aerosol"] = direct + cloud
    member["black_carbon"] = member["direct_bc"] * black_carbon_mt
    member["precursor_ozone"] = ozone
    member["depleted_ozone"] = member["ozone_chlorine"] * prescribed[s.CHLORINE]
    member["halogens"] = member["halogen_scale"] * prescribed[s.HALOGENS]
    member["minor"] = (
        member["snow_bc"] * black_carbon_mt
        + member["contrail_scale"] * prescribed[s.CONTRAILS]
        + member["albedo_scale"] * prescribed[s.LAND_ALBEDO]
    )
    member["solar"] = member["solar_scale"] * prescribed[s.SOLAR]
    member["volcanic"] = member["volcanic_scale"] * prescribed[s.VOLCANIC]


# Each variable's row in a group's outputs.
_Rows = namedtuple("_Rows", s.VARIABLES)  # type: ignore[misc]
_AT: Any = _Rows(*range(len(s.VARIABLES)))
_VARIABLE_COUNT, _SPECIES_COUNT = len(s.VARIABLES), len(s.SPECIES)


@equation
def _load_year(group: np.void, emissions: np.ndarray, first_row: int, year: int) -> None:
    emitted, outputs = group["emitted"], group["outputs"]
    if len(emissions) == 1:
        for species in range(_SPECIES_COUNT):
            put_lanes(emitted, species, emissions[0, year, species])
    else:
        for lane in range(LANES):
            row = min(first_row + lane, len(emissions) - 1)
            for species in range(_SPECIES_COUNT):
                emitted[species, lane] = emissions[row, year, species]
    for variable in range(_VARIABLE_COUNT):
        put_lanes(outputs, variable, 0.0)


@equation
def _species(rows: np.ndarray, lane: int) -> Any:
    """rows[:, lane] as a tuple, since the compiler does not vectorise through a slice."""
    return (
        rows[0, lane], rows[1, lane], rows[2, lane], rows[3, lane], rows[4, lane], rows[5, lane],
        rows[6, lane], rows[7, lane], rows[8, lane], rows[9, lane], rows[10, lane],
    )  # fmt: skip


@equation
def _open_year(group: np.void, prescribed: np.ndarray) -> None:
    land_use_sigma = prescribed[s.LAND_USE_SIGMA]
    is_past = 1.0 if land_use_sigma > 0 else 0.0  # a scenario's emissions are given, and have no error
    for lane in range(LANES):
        member = lane_of(group, lane)
        now, first = _species(group["emitted"], lane), _species(group["first_emitted"], lane)
        set_sources(member, now, first, prescribed[s.CHLORINE])
        error_gtc = (
            member["land_use_error"] * land_use_sigma + member["fossil_error"] * is_past * now[s.CO2_FOSSIL]
        )
        member["co2_emitted_ppm"] += error_gtc / s.GTC_PER_PPM
        set_short_lived_forcing(member, now, first, prescribed)


@equation
def _open_step(group: np.void, lanes: int, is_given: bool, given_rise: float, step_years: float) -> None:
    # With a constant count, so short a loop is unrolled before it can be vectorised.
    for lane in range(lanes):
        stepping.open_step(lane_of(group, lane), is_given, given_rise, step_years)


@equation
def _step_land(group: np.void, lanes: int, cell: np.void, area_per_half_step: float) -> None:
    """Step one cell, with half a step as the unit of time, and add its uptake to the land's sink."""
    pools, turnover, response, uptake = cell["pools"], cell["turnover"], cell["response"], cell["uptake"]
    for lane in range(lanes):
        member = lane_of(group, lane)
        member["npp_gain"], member["respiration"], member["fire_gain"] = stepping.land_factors(
            member, response, lane
        )
    # Two short loops, since the processor overlaps more of their long chains of division.
    for lane in range(lanes):
        member = lane_of(group, lane)
        taken = biosphere.advance_pools(
            pools, turnover, lane, member["npp_gain"], member["respiration"], member["fire_gain"], 2.0
        )
        uptake[0, lane] = taken
        member["land_gtc"] += taken * area_per_half_step


@equation
def _tally_land(
    group: np.void, lanes: int, cell: np.void, area: float, lost_area_per_half_step: float
) -> None:
    """Add up the cell's carbon, and how much more the first year's cover would have taken."""
    pools, uptake = cell["pools"], cell["uptake"]
    for lane in range(lanes):
        member = lane_of(group, lane)
        gained = (
            pools[biosphere.VEGETATION, lane] + pools[biosphere.LITTER, lane] + pools[biosphere.SOIL, lane]
        )
        member["lost_gtc"] += uptake[0, lane] * lost_area_per_half_step
        member["land_carbon_gtc"] += gained * area


@equation
def _step_ocean_and_air(group: np.void, is_given: bool, given_rise: float, step_years: float) -> None:
    """The two are solved together, unless the air's CO2 is given."""
    drawdown = 0.0 if is_given else 0.5 * step_years
    for lane in range(LANES):
        member = lane_of(group, lane)
        stepping.step_permafrost(member, step_years)
        rise = given_rise if is_given else member["co2_emitted_ppm"] - member["land_gtc"] / s.GTC_PER_PPM
        air = member["co2"] + 0.5 * step_years * rise
        stepping.step_ocean(member, air, drawdown, step_years)
        stepping.step_air(member, rise if is_given else rise - member["ocean_ppm"], step_years)


@equation
def _step_gases_and_climate(group: np.void, step_years: float) -> None:
    for lane in range(LANES):
        member = lane_of(group, lane)
        stepping.step_ch4(member, step_years)
        stepping.step_n2o(member, step_years)
        stepping.step_forcing(member)
        stepping.step_climate(member, step_years)


@equation
def _record_step(group: np.void, lanes: int, step_years: float) -> None:
    """Add the step to the year's means, and note the stocks at its end."""
    out, boxes = group["outputs"], group["boxes"]
    for lane in range(lanes):
        member = lane_of(group, lane)
        anthropogenic = stepping.anthropogenic_forcing(member)
        precipitation = climate.precipitation_change(
            member, member["mean_k"], stepping.absorbed_forcing(member)
        )
        out[_AT.temperature, lane] += step_years * member["mean_k"]
        out[_AT.co2, lane] += step_years * member["mean_co2"]
        out[_AT.ch4, lane] += step_years * member["mean_ch4"]
        out[_AT.n2o, lane] += step_years * member["mean_n2o"]
        out[_AT.forcing, lane] += step_years * (anthropogenic + member["solar"] + member["volcanic"])
        out[_AT.anthropogenic_forcing, lane] += step_years * anthropogenic
        out[_AT.co2_forcing, lane] += step_years * member["co2_forcing"]
        out[_AT.ozone_forcing, lane] += step_years * member["ozone_forcing"]
        out[_AT.aerosol_forcing, lane] += step_years * member["aerosol"]
        out[_AT.precipitation, lane] += step_years * precipitation
        out[_AT.ocean_sink, lane] += step_years * member["ocean_ppm"] * s.GTC_PER_PPM
        out[_AT.land_sink, lane] += step_years * member["land_gtc"]
        out[_AT.lost_sink_capacity, lane] += step_years * member["lost_gtc"]
        out[_AT.heat, lane] += step_years * climate.heat_zj(member, member["mean_k"], member["mean_deep_k"])
        ocean_ppm = member["deep_carbon_ppm"]
        for box in range(ocean.BOXES):
            ocean_ppm += boxes[box * LANES + lane]
        out[_AT.co2_end, lane] = member["co2"]
        out[_AT.ocean_carbon, lane] = ocean_ppm * s.GTC_PER_PPM
        out[_AT.land_carbon, lane] = member["land_carbon_gtc"]


@equation
def _record_ph(group: np.void, lanes: int, step_years: float) -> None:
    out = group["outputs"]
    for lane in range(lanes):
        co2_ppm = lane_of(group, lane)["mean_co2"]
        out[_AT.ph, lane] += step_years * ocean.ph_change(co2_ppm, s.PREINDUSTRIAL_CO2_PPM)


@equation
def _expect_rows(results: np.ndarray, first_row: int, stride: int, count: int) -> None:
    """Fetch a year's rows of results, which lie far apart in memory, while the year is computed."""
    for place in range(count):
        expect_lanes(results, first_row + place * stride)


@kernel
def integrate(
    groups: np.ndarray,  # changed: [group] of state.GROUP
    cells: np.ndarray,  # changed: [group, cell] of state.CELL
    emissions: np.ndarray,  # [member or 1, year, SPECIES]
    prescribed: np.ndarray,  # [year, PRESCRIBED]
    given_co2: np.ndarray,  # [year + 1] ppm on 1 January, or empty when emissions drive CO2
    area: np.ndarray,  # [year + 1, cell]; the last row is that of the run's first year
    steps: int,  # a year
    wanted: np.ndarray,  # places in VARIABLES
    results: np.ndarray,  # out: [wanted, year, group, lane]
) -> None:
    step_years, is_given, half_steps = 1 / steps, len(given_co2) > 0, 2 * steps
    needs_tally = needs_ph = False
    for place in range(len(wanted)):
        needs_tally |= wanted[place] == _AT.lost_sink_capacity or wanted[place] == _AT.land_carbon
        needs_ph |= wanted[place] == _AT.ph
    for index in range(len(groups)):
        group, first = groups[index], index * LANES
        outputs = group["outputs"]
        for lane in range(LANES):
            stepping.set_baselines(lane_of(group, lane), _species(group["first_emitted"], lane))
        for year in range(len(prescribed)):
            row, stride = year * len(groups) + index, len(prescribed) * len(groups)
            _expect_rows(results, row, stride, len(wanted))
            _load_year(group, emissions, first, year)
            _open_year(group, prescribed[year])
            given_rise = given_co2[year + 1] - group["co2"] if is_given else 0.0
            for _ in range(steps):
                _open_step(group, LANES, is_given, given_rise, step_years)
                for cell in range(cells.shape[1]):
                    _step_land(group, LANES, cells[index, cell], area[year, cell] * half_steps)
                    if needs_tally:
                        lost_area = area[-1, cell] - area[year, cell]
                        _tally_land(
                            group, LANES, cells[index, cell], area[year, cell], lost_area * half_steps
                        )
                _step_ocean_and_air(group, is_given, given_rise, step_years)
                _step_gases_and_climate(group, step_years)
                _record_step(group, LANES, step_years)
                if needs_ph:
                    _record_ph(group, LANES, step_years)
            for place in range(len(wanted)):
                put_lanes(results, row + place * stride, outputs[wanted[place]])
