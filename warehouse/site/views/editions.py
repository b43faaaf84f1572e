"""What the releases before this one add to its pages. They may have been backfilled after it was made."""

from collections.abc import Mapping
from functools import cached_property

from markupsafe import Markup

from carbonledger_base.querying.history import History
from carbonledger_base.querying.revisions import TABLE, Revision, last_revisions, with_national_figures
from carbonledger_base.releases import Release
from warehouse.site.blocks import BLACK, Chart, Plot, Series, ramp
from warehouse.site.units import MTCO2, MTCO2_A_YEAR, say

_SERIES = """
    SELECT code, edition, list(year ORDER BY year) AS years, list(mtco2 ORDER BY year) AS mtco2,
        list(status ORDER BY year) AS status
    FROM said WHERE accounting = 'territorial' AND source = 'fossil' AND year >= 1990
    GROUP BY code, edition ORDER BY code, edition
"""


class Editions:
    """Each country's revisions and each edition's view of it, read once for all of them."""

    def __init__(self, release: Release, countries: Mapping[str, str]) -> None:
        self._release, self._countries, self._history = release, countries, History.around(release)

    @cached_property
    def _revisions(self) -> list[Revision]:
        return last_revisions(self._release, self._history)

    def revisions(self, code: str) -> list[Revision]:
        return [revision for revision in self._revisions if revision.code == code]

    def charts(self, code: str | None = None) -> list[Chart]:
        """Give the chart of one country, or one that lets the reader choose, if editions can be compared."""
        codes = [own for own in self._countries if own in self._plots and code in (None, own)]
        title = "How the editions saw its fossil emissions" if code else "What each edition said of a country"
        plots, chosen = [self._plots[own] for own in codes], codes.index("CHN") if "CHN" in codes else 0
        return [Chart("editions", title, plots, [TABLE], "Country or group", chosen)] if plots else []

    @cached_property
    def _plots(self) -> dict[str, Plot]:
        if TABLE not in self._release.tables:
            return {}
        newest = {r.edition: r for r in with_national_figures(self._history, self._release)}
        newest.pop(self._release.edition, None)
        with History([*newest.values()]).followed_by(self._release, TABLE) as reader:
            rows = reader.rows(_SERIES)
        editions = sorted({row.edition for row in rows})
        colours = dict(zip(editions, [*ramp(len(editions) - 1), BLACK], strict=False))
        series: dict[str, list[Series]] = {}
        for row in rows:
            line = Series(str(row.edition), colours[row.edition], row.years, row.mtco2, status=row.status)
            series.setdefault(row.code, []).append(line)
        return {
            code: Plot(lines, "Emissions", MTCO2_A_YEAR, self._caption(code), name, False, code=code)
            for code, name in self._countries.items()
            if len(lines := series.get(code, [])) > 1
        }

    def _caption(self, code: str) -> Markup:
        caption = say("One line for each edition that has {}, in its last release.", self._countries[code])
        for last in self.revisions(code):
            if (last.accounting, last.source) == ("territorial", "fossil"):
                caption += say(
                    " Release {} moved {} from {} to {}{}. The cause: {}.",
                    last.release,
                    last.year,
                    MTCO2.amount(last.old_mtco2),
                    MTCO2.amount(last.new_mtco2),
                    f", and {last.fuel} moved most" if last.fuel else "",
                    last.cause,
                )
        return caption
