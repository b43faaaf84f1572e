"""A release's pages. The report in its folder, the static site and the server all come from here."""

import json
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import cache, partial
from typing import Any, Protocol, TypeVar, cast

from carbonledger_base.names import Names
from carbonledger_base.querying.paging import relations_of
from carbonledger_base.querying.profile import NOTES, figures_of, read_facts
from carbonledger_base.querying.reader import Reader, reading
from carbonledger_base.releases import DATABASE_FILE, MANIFEST_FILE, PACKAGE_FILE, Release
from warehouse.diff.formats import CHANGES_JSON, CHANGES_MARKDOWN
from warehouse.figures.headline import overdue_words, peak_sentence, read_outlook
from warehouse.figures.labels import STARTER_NOTICE
from warehouse.figures.twelve_months import read_remaining
from warehouse.site import country
from warehouse.site.blocks import Block, Chart, Section
from warehouse.site.contents import changes_of, contents_of, for_readers, news
from warehouse.site.credits import citation, credit, dois_of
from warehouse.site.outlines import world_outlines
from warehouse.site.rendering import render
from warehouse.site.units import GTCO2, PAGE
from warehouse.site.views import headline
from warehouse.site.views.countries import THIS_YEAR
from warehouse.site.views.editions import Editions

WHOLE_FILES = {
    DATABASE_FILE: "Every table and view, for DuckDB 1.1 or newer",
    PACKAGE_FILE: "Columns, units, sources and licences",
    MANIFEST_FILE: "What the release was made from",
    CHANGES_MARKDOWN: "What changed, to read",
    CHANGES_JSON: "What changed, for programs",
}
# The charts that the report shows for a chosen country, and the site on each country's page.
_OF_ONE_COUNTRY = "country"
_PARTS = ("changes", "checks", "downloads", "sources")  # of the report, which the site gives a page each
_SAFE_CODE = re.compile(r"\w+", re.ASCII)
Found = TypeVar("Found")


class Tracer(Protocol):
    def __call__(self, table: str, key: Mapping[str, Any]) -> dict[str, Any]: ...

    @property
    def places_by_country(self) -> dict[str, list[str]]: ...


def script(**constants: object) -> str:
    """Write data as a script, because a page opened from disk may not fetch a JSON file."""
    return "".join(f"const {name} = {_json(value)};\n" for name, value in constants.items())


def _json(value: object) -> str:
    return json.dumps(value, separators=(",", ":"), allow_nan=False)


def plots_of(blocks: Iterable[Block]) -> dict[str, object]:
    return {b.id: [plot.described() for plot in b.plots] for b in blocks if isinstance(b, Chart)}


@cache
def world() -> dict[str, object]:
    return vars(world_outlines())


class Report:
    """What a release has to show, read once."""

    def __init__(self, release: Release) -> None:
        self.release = release
        made = date.fromisoformat(release.manifest["created_at"][:10])
        with reading(release) as reader:
            self.contents = contents_of(reader)
            openings = headline.openings(reader)
            self.tiles = [tile for opening in openings for tile in opening.tiles]
            names = reader.result(Names.query(release.tables)).rows if reader.has("entities") else []
            shown = {
                plot.code: plot.label
                for chart in self.country_charts[:1]
                for plot in chart.plots
                if _SAFE_CODE.fullmatch(plot.code)
            }
            self.names: dict[str, Any] = {"shown": shown, "known": [row for row in names if row[0] in shown]}
            left, outlook = read_remaining(release), read_outlook(reader)
            self.values: dict[str, Any] = {
                "release": release,
                "manifest": release.manifest,
                "title": f"The global carbon budget, {release.edition} edition"
                if release.edition
                else "The carbon budget: starter set",
                "starter_notice": STARTER_NOTICE,
                "openings": openings,
                "peak": peak_sentence(outlook[0], PAGE) if outlook else "",
                "overdue_budget": overdue_words(reader, left[0]["assessment"], made) if left else "",
                "contents": self.contents,
                "news": news(release),
                "for_readers": partial(for_readers, release),
                "changes": changes_of(release),
                "relations": sorted(relations_of(release).values(), key=lambda relation: relation["name"]),
                "size_of": lambda name: (release.folder / name).stat().st_size,
                "credit": partial(credit, release),
                "dois_of": dois_of,
                "gtco2": GTCO2,
                "countries": shown,
            }

    @property
    def country_charts(self) -> list[Chart]:
        return [chart for chart in self.contents.charts if _is_of_one_country(chart)]

    def whole_page(self) -> tuple[str, str]:
        """Give the one-page report of the release's own folder, and its data."""
        files = {name: what for name, what in WHOLE_FILES.items() if (self.release.folder / name).is_file()}
        cited = citation(self.release, self.values["title"], "ADDRESS")
        page = render(
            "report",
            **self.values,
            on_site=False,
            assets="report/",
            data=["report/data.js"],
            up="",
            whole_files=files,
            has_csv=True,
            cited=cited,
            page={"release": self.release.name},
        )
        has_map = any(chart.is_map for chart in self.contents.charts)
        return page, script(
            PLOTS=plots_of(self.contents.charts), NAMES=self.names, **{"WORLD": world()} if has_map else {}
        )


def _is_of_one_country(block: Block) -> bool:
    return isinstance(block, Chart) and _OF_ONE_COUNTRY in (block.id, block.shared_choice)


class SitePages:
    """A release's part of the site: each file by its path, made when it is asked for."""

    def __init__(self, release: Release, trace: Tracer, *, assets: str, url: str) -> None:
        self._report, self._trace, self._assets, self._url = Report(release), trace, assets, url
        self.release, self._countries = release, self._report.names["shown"]
        self._found: dict[object, object] = {}
        self._editions = Editions(release, self._countries)
        self._sections = [
            (section, [b for b in blocks if not _is_of_one_country(b)])
            for section, blocks in self._report.contents.sections
        ]

    def makers(
        self, offered: Mapping[str, str], size_of: Callable[[str], int], *, has_csv: bool
    ) -> dict[str, Callable[[], str]]:
        """`offered` describes the whole files that lie beside the pages. Call each maker within `reading`."""
        revisions = self._report.contents.revisions
        made: dict[str, Callable[[], str]] = {
            "index.html": self._front,
            "changes.html": lambda: self._page(
                "changes.html", "changes", "What changed", ["changes"], by_country=self._editions.charts()
            ),
            "data/changes.js": lambda: script(PLOTS=plots_of([*revisions, *self._editions.charts()])),
            "sources.html": partial(self._page, "sources.html", "sources", "Sources"),
            "downloads.html": partial(
                self._page,
                "downloads.html",
                "downloads",
                "Downloads",
                whole_files=offered,
                size_of=size_of,
                has_csv=has_csv,
            ),
            "checks.html": partial(self._page, "checks.html", "checks", "Checks"),
            "trace.html": self._traces,
            "data/names.js": lambda: script(NAMES=self._report.names),
            "data/index.js": lambda: script(PLOTS=plots_of(self._opening_chart)),
        }
        for section, blocks in self._sections:
            made[f"{section.id}.html"] = partial(self._subject, section, blocks)
            made[f"data/{section.id}.js"] = partial(self._data, blocks)
        if self._countries:
            made["compare.html"] = partial(
                self._page,
                "compare.html",
                "compare",
                "Compare countries",
                ["compare"],
                compared={table: own for table, own in country.COMPARED.items() if self.release.has(table)},
                notes=NOTES,
            )
            made["data/compare.js"] = lambda: script(PLOTS={})
        for at, code in enumerate(
            plot.code for chart in self._report.country_charts[:1] for plot in chart.plots
        ):
            if code in self._countries:
                charts = [
                    replace(
                        chart,
                        plots=[replace(chart.plots[at], label=self._countries[code])],
                        chosen=0,
                        title=title,
                    )
                    for chart, title in zip(
                        self._report.country_charts,
                        ("Emissions over time", "Land, by estimates that count different things"),
                        strict=False,
                    )
                    if chart.plots[at].series
                ]
                made[f"countries/{code}.html"] = partial(self._country, code, charts, size_of)
                made[f"data/countries/{code}.js"] = partial(self._country_data, code, charts)
        return made

    def lasting(self) -> dict[str, tuple[str, Callable[[], bytes]]]:
        """The files that outlast most releases, each with the SQL of all that it is drawn from."""
        runs = " ".join(country.RUNS.values())
        made: dict[str, tuple[str, Callable[[], bytes]]] = {}
        for code in self._countries:
            made[f"data/series/{code}.js"] = runs, partial(self._series, code)
            made[f"countries/{self._csv_name(code)}"] = "country_years", partial(self._csv, code)
        return made

    def _page(
        self,
        path: str,
        template: str,
        heading: str,
        data: Sequence[str] = (),
        *,
        key: str = "",
        **values: object,
    ) -> str:
        up, name = "../" * path.count("/"), self.release.name
        folder = f"{self._url}releases/{name}/" if self._url else ""
        title = f"{heading}: carbon emissions" if key else self._report.values["title"]
        cited = citation(self.release, title, folder + (path if key else "") if folder else "ADDRESS", key)
        return render(
            "site/part" if template in _PARTS else f"site/{template}",
            part=template,
            **self._report.values | values,
            heading=heading,
            on_site=True,
            path=path,
            up=up,
            assets=f"{up}../../{self._assets}/",
            data=[f"{up}data/{own}.js" for own in ("names", *data)],
            sections=[section for section, _ in self._sections],
            cited=cited,
            page={
                "release": name,
                "up": up,
                "code": key,
                **({"places": self._places} if template == "front" else {}),
            },
        )

    @property
    def _places(self) -> dict[str, str]:
        """Say on which page each anchor of the one-page report now lies."""
        places = {
            anchor: section.id
            for section, blocks in self._sections
            for anchor in (section.id, *(b.id for b in blocks))
        }
        return places | {
            "changes": "changes",
            "revisions": "changes",
            "sources": "sources",
            "downloads": "downloads",
            "dictionary": "downloads",
        }

    @property
    def _opening_chart(self) -> list[Chart]:
        return self._report.contents.charts[:1]

    def _front(self) -> str:
        largest = [block for _, blocks in self._sections for block in blocks if block.id == THIS_YEAR]
        title = self._report.values["title"]
        return self._page(
            "index.html", "front", title, ["index"], largest=largest, blocks=self._opening_chart
        )

    def _subject(self, section: Section, blocks: list[Block]) -> str:
        absent = {title for titles in self._report.contents.absent.values() for title in titles}
        lacking = list(dict.fromkeys(view.title for view in section.views if view.title in absent))
        return self._page(
            f"{section.id}.html",
            "subject",
            section.title,
            [section.id],
            section=section,
            blocks=blocks,
            lacking=lacking,
        )

    @staticmethod
    def _data(blocks: Sequence[Block]) -> str:
        has_map = any(isinstance(block, Chart) and block.is_map for block in blocks)
        return script(PLOTS=plots_of(blocks), **{"WORLD": world()} if has_map else {})

    def _traces(self) -> str:
        traces = [(tile, self._trace(*tile.row)) for tile in self._report.tiles if tile.row]
        return self._page("trace.html", "trace", "Where the headline figures come from", traces=traces)

    def _read(self, read: Callable[[Reader], Found]) -> Found:
        """Read something of all the countries, once."""
        if read not in self._found:
            with reading(self.release) as reader:
                self._found[read] = read(reader)
        return cast(Found, self._found[read])

    def _charts_of(self, code: str, charts: list[Chart]) -> list[Chart]:
        gases = self._read(country.gases_charts).get(code, ())
        return [*charts[:1], *gases, *charts[1:], *self._editions.charts(code)]

    def _country_data(self, code: str, charts: list[Chart]) -> str:
        return self._data(self._charts_of(code, charts))

    def _country(self, code: str, charts: list[Chart], size_of: Callable[[str], int]) -> str:
        figures = figures_of(self._read(read_facts)[code], self._editions.revisions(code))
        return self._page(
            f"countries/{code}.html",
            "country",
            self._countries[code],
            [f"countries/{code}"],
            key=code,
            charts=self._charts_of(code, charts),
            listings=list(country.listings(figures)),
            places=self._trace.places_by_country.get(code, ()),
            csv_name=self._csv_name(code),
            csv_bytes=size_of(f"countries/{self._csv_name(code)}"),
        )

    def _series(self, code: str) -> bytes:
        found = {name: run.described() for name, run in self._read(country.read_runs).get(code, {}).items()}
        return f"SERIES[{_json(code)}] = {_json(found)};\n".encode()

    def _csv_name(self, code: str) -> str:
        return f"carbonledger-{self.release.name}-{code}.csv"

    def _csv(self, code: str) -> bytes:
        return country.spreadsheet(self.release, self._read(country.read_years)[code]).encode()
