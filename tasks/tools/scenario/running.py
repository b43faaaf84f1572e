"""Completes a user's scenarios and runs the constrained ensemble on them, a few at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from carbonledger_base.errors import LedgerError
from carbonledger_base.querying.reader import whole_table
from carbonledger_base.releases import Release
from carbonledger_base.tool_options import ScenarioOptions
from model.earth import completion
from model.earth.completion import Completed, Yearly, complete
from model.earth.drivers import BRIDGE, SPECIES, join_history
from model.earth.projections import Past, Spreads, outcomes, peaks_k
from model.earth.system import slices
from schemas.earth.handover import CARBON_HISTORY
from schemas.errors import InputError
from schemas.nowcast.forecast import PROJECTIONS
from tasks.building.recalling import recall_tables
from tasks.ingest.workspace import Workspace
from tasks.options import ComputeOptions
from tasks.steps.earth.tables import EARTH_TABLES, Earth, load_earth, projected_carbon
from tasks.steps.step import ChunkMapper
from tasks.tools.scenario import checking
from tasks.tools.scenario.reading import UserScenario, as_parts

# Enough for the difference that another filling makes.
_MEMBERS_TO_COMPARE = 100
_SCENARIOS_A_CHUNK = 4


@dataclass(frozen=True, eq=False)
class Run:
    name: str
    completed: Completed  # its origins name the SSPs that filled it
    spreads: Spreads
    last_history_year: int
    members: dict[str, np.ndarray] = field(default_factory=dict)  # if they are wanted
    # As scenario_outcomes, with filled_from, and the median peak under the coolest and warmest filling.
    outcomes: list[dict[str, Any]] = field(default_factory=list)
    notes: list[tuple[str, str]] = field(default_factory=list)  # each with its kind: note or warning
    not_used: list[str] = field(default_factory=list)  # all that the file holds beside what was run
    nearest_ssp: str = ""


def earth_of(workspace: Workspace, release: Release, compute: ComputeOptions) -> Earth:
    """Give the climate model that a release was made with, with history up to its newest estimates."""
    tables, reasons = recall_tables(workspace, release, (*EARTH_TABLES, CARBON_HISTORY), compute)
    if not tables.keys() >= set(EARTH_TABLES):
        raise LedgerError(
            f"Release {release.name} has no climate model ({reasons or 'it is of a past edition'}). "
            "Run `carbonledger update`, or choose another with --release."
        )
    carbonation_gtc = float(tables[CARBON_HISTORY].sort_values("year")["carbonation_gtc"].iloc[-1])
    earth = replace(load_earth(tables), carbonation_gtc=carbonation_gtc)
    if PROJECTIONS.name not in release.tables:
        return earth
    return up_to_date(earth, whole_table(release, PROJECTIONS.name, needed_for="the newest emissions"))


def up_to_date(earth: Earth, projections: pd.DataFrame) -> Earth:
    """Count the projected years as history, and join the SSPs on after them."""
    later = projected_carbon(projections, earth.history.last_year + 1)
    later = later[later.notna().all(axis="columns").cummin()]
    if later.empty:
        return earth
    history = completion.with_estimates(
        earth.history, earth.scenarios[BRIDGE], later["fossil"] - later["carbonation"], later["land_use"]
    )
    return replace(
        earth,
        history=history,
        scenarios={name: join_history(history, ssp) for name, ssp in earth.scenarios.items()},
        carbonation_gtc=float(later["carbonation"].iloc[-1]),
    )


class Runner:
    """Runs history once, and then each scenario from its end. It pickles, for a cluster."""

    def __init__(self, earth: Earth, options: ScenarioOptions, file_name: str) -> None:
        self.earth, self.file_name = earth, file_name
        self.fill_from, self.as_given = options.fill_from, options.as_given
        self.keeps_members = options.members or options.result == "members"
        if self.fill_from is not None and self.fill_from not in earth.scenarios:
            choices = ", ".join(earth.scenarios)
            raise LedgerError(f"The release has no {self.fill_from}. Choose one of {choices}.")
        self.emitted = completion.emissions_frame(earth.history)
        self.past = Past(earth.constrained, earth.land, earth.history)
        self.few = Past(earth.constrained[:_MEMBERS_TO_COMPARE], earth.land, earth.history, ["temperature"])

    def each(
        self, scenarios: Sequence[UserScenario], mapper: ChunkMapper, at_once: int
    ) -> Iterator[Run | InputError]:
        """Give each scenario's run, or why it has none. Only `at_once` of them are held."""
        for batch in (scenarios[rows] for rows in slices(len(scenarios), at_once)):
            for runs in mapper(self._attempt, [batch[at] for at in slices(len(batch), _SCENARIOS_A_CHUNK)]):
                yield from runs

    def reference(self, ssp: str, last_year: int) -> Run:
        drivers = self.earth.scenarios[ssp].until(last_year)
        completed = Completed(drivers, dict.fromkeys(SPECIES, ssp))
        return Run(ssp, completed, self.past.continued(drivers)[0], self.earth.history.last_year)

    def _attempt(self, scenarios: Sequence[UserScenario]) -> list[Run | InputError]:
        runs: list[Run | InputError] = []
        for scenario in scenarios:
            try:
                runs.append(scenario.refusal or self._run(scenario))
            except InputError as error:
                runs.append(error.with_traceback(None))  # which would keep the run's arrays
        return runs

    def _run(self, scenario: UserScenario) -> Run:
        earth, history = self.earth, self.earth.history
        place = f"{self.file_name}, scenario '{scenario.name}'"
        warnings = checking.check_against_history(
            scenario.emissions, history, place=place, as_given=self.as_given
        )
        parts, remainders = as_parts(scenario.emissions, self.emitted)
        given = completion.continued(parts, history, fade_gap=not self.as_given)
        mix: dict[str, float] = (
            {self.fill_from: 1.0}
            if self.fill_from
            else completion.nearest_mix(given, history, earth.scenarios)
        )
        fill, filled_from = completion.mixed(earth.scenarios, mix), completion.name_of(mix)
        completed = complete(given, history, fill)
        completed.origins.update(dict.fromkeys(remainders, "remainder"))
        notes = scenario.notes + checking.describe(scenario, parts, completed, earth, fill, filled_from)
        completed.origins.update(
            {name: filled_from for name, of in completed.origins.items() if of == "fill"}
        )
        spreads, members = self.past.continued(completed.drivers)
        warnings += checking.describe_unused(scenario) + checking.check_results(spreads, place)
        answers = outcomes(scenario.name, members["temperature"])
        peaks = answers[0]["peak_p50_k"] + self._filling_effects_k(given, members["temperature"])
        filling = {"filled_from": filled_from, "coolest_fill_k": peaks.min(), "warmest_fill_k": peaks.max()}
        return Run(
            scenario.name,
            completed,
            spreads,
            history.last_year,
            members if self.keeps_members else {},
            [answer | filling for answer in answers],
            [("note", text) for text in notes] + [("warning", text) for text in warnings],
            scenario.unused + scenario.sectors + scenario.passed_over,
            max(mix, key=mix.__getitem__),
        )

    def _filling_effects_k(self, given: Yearly, warming_k: np.ndarray) -> np.ndarray:
        """Find how far the median peak moves with each SSP as the filling."""
        filled = (complete(given, self.earth.history, fill).drivers for fill in self.earth.scenarios.values())
        peaks = [peaks_k(self.few.continued(drivers)[1]["temperature"]) for drivers in filled]
        return np.asarray(np.median(peaks, axis=1) - np.median(peaks_k(warming_k[:_MEMBERS_TO_COMPARE])))
