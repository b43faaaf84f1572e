"""The options of the tools, each declared once.

A field is an argument of the Python call, and with a `Flag` also an option of the command. The tool gets the
checked whole. A `Literal` lists the values that an option may take, and an `Iterable` makes it repeatable.
"""

import os
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, fields
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

from carbonledger_base.errors import UsageError
from carbonledger_base.words import PRINCIPLE_LABELS


@dataclass(frozen=True)
class Flag:
    """How the command line shows an option."""

    help: str
    metavar: str | None = None
    names: tuple[str, ...] = ()  # the field's own name if empty
    choices: tuple[str, ...] = ()  # for values that are listed elsewhere


class Option(NamedTuple):
    """What a field's declaration says."""

    name: str
    kind: type  # of one value, as the command line takes it
    is_repeatable: bool
    choices: tuple[str, ...]
    flag: Flag | None


class Upload(NamedTuple):
    """A table that a user gave in memory, in place of a file."""

    content: bytes
    name: str


@dataclass
class ToolOptions:
    """Makes lists of what is repeatable and paths of what names a file, and checks the choices."""

    @classmethod
    def declared(cls) -> list[Option]:
        return [_option(field.name, field.type) for field in fields(cls)]

    def __post_init__(self) -> None:
        for option in self.declared():
            given = getattr(self, option.name)
            if option.is_repeatable:
                setattr(self, option.name, [_checked(option, value) for value in as_list(given)])
            elif given is not None:
                setattr(self, option.name, _checked(option, given))
        self.check()

    def check(self) -> None:
        """Raise a `UsageError` for options that do not go together."""


Place = str | os.PathLike[str]
Names = str | Iterable[str]
Years = int | Iterable[int]
# A file, or in Python also a dict or a DataFrame. Its class is not named, since pandas is slow to load.
UserTable = Place | Mapping[str, Any] | Any
Groups = Annotated[UserTable, Flag("Your own groups: columns country and group. Others go to REST.", "FILE")]


@dataclass(kw_only=True)
class GroupOptions(ToolOptions):
    """How a tool's `groups` are read."""

    groups: Groups = None
    country_column: Annotated[
        str | None, Flag("The column of --groups that holds the countries.", "NAME")
    ] = None
    group_column: Annotated[str | None, Flag("The column of --groups that holds the groups.", "NAME")] = None

    def check(self) -> None:
        if (self.country_column or self.group_column) and self.groups is None:
            raise UsageError("--country-column and --group-column need --groups")


@dataclass
class AttributeOptions(GroupOptions):
    groups: Groups = None
    _: KW_ONLY
    grouping: Annotated[
        Literal["country", "sres4"] | None, Flag("A built-in grouping. country if left out.")
    ] = None
    start_year: Annotated[
        int | None, Flag("Earlier emissions go to the row EARLIER. 1850 if left out.", "YEAR")
    ] = None
    year: Annotated[Years, Flag("Repeatable. The last if left out.", "YEAR")] = ()
    all_years: Annotated[bool, Flag("Every year from the start year.")] = False
    accounting: Annotated[Literal["territorial", "consumption"], Flag("Whose fossil emissions.")] = (
        "territorial"
    )
    land_use: Annotated[bool, Flag("Left out, it goes to the row LAND_USE.")] = True
    land_use_from: Annotated[
        Literal["budget", "bookkeeping"] | None,
        Flag(
            "Whose national land use: the budget's models, or our own bookkeeping (sres4 only). "
            "As in the release's tables if left out."
        ),
    ] = None
    approach: Annotated[
        Literal["induced", "domestic"],
        Flag("Credit a land sink to the emitter that caused it, or to its territory."),
    ] = "induced"
    linearisation: Annotated[
        Literal["residual", "proportional", "standalone"], Flag("How non-linear responses are shared.")
    ] = "residual"
    excess: Annotated[
        Literal["tagged", "territorial"],
        Flag("Share the sinks by each emitter's own CO2 in the air, or (sres4 only) by its domestic net."),
    ] = "tagged"
    services: Annotated[bool, Flag("Print what each absorber took up for each emitter.")] = False

    def check(self) -> None:
        if self.groups is not None and self.grouping:
            raise UsageError("Give either --groups or --grouping")
        if self.grouping != "sres4" and (self.land_use_from == "bookkeeping" or self.excess != "tagged"):
            raise UsageError(
                "--land-use-from bookkeeping and --excess territorial are too rough for single countries. "
                "Add --grouping sres4"
            )
        if self.year and self.all_years:
            raise UsageError("Give either --year or --all-years")
        super().check()


@dataclass
class ShareOptions(GroupOptions):
    limit_k: Annotated[float, Flag("The limit on warming.", "K", ("--limit", "--limit-k"))] = 1.5
    probability: Annotated[
        float, Flag("The chance of staying within it: 0.67, or 67.", names=("--probability", "--likelihood"))
    ] = 0.5
    _: KW_ONLY
    from_year: Annotated[Years, Flag("Repeatable. 1850, 1990, 2015 and today if left out.", "YEAR")] = ()
    principle: Annotated[Names, Flag("Repeatable. All if left out.", choices=tuple(PRINCIPLE_LABELS))] = ()
    budget_gtco2: Annotated[
        float | None, Flag("Your own remaining budget, in place of the assessed.", "GTCO2", ("--budget",))
    ] = None
    country: Annotated[Names, Flag("Only this country or group. Repeatable.", "NAME")] = ()
    land_use: Annotated[bool, Flag("Whether past land use counts against a share.")] = True

    def check(self) -> None:
        if self.groups is not None and self.country:
            raise UsageError("Give either --groups or --country")
        if self.budget_gtco2 is not None and not abs(self.budget_gtco2) < 1e5:
            raise UsageError("--budget must be a number of GtCO2, such as 500")
        super().check()


@dataclass
class ScenarioOptions(ToolOptions):
    emissions: Annotated[
        UserTable, Flag("World emissions as IAMC or year by species, in CSV or xlsx.", "FILE")
    ]
    _: KW_ONLY
    fill_from: Annotated[
        Literal["ssp119", "ssp126", "ssp245", "ssp370", "ssp585"] | None,
        Flag("The SSP that gives what the file lacks. If left out, those whose CO2 is nearest."),
    ] = None
    scenario: Annotated[Names, Flag("Run only this scenario of the file. Repeatable.", "NAME")] = ()
    prefix: Annotated[
        str | None, Flag("What stands before Emissions| in the series to run, if it varies.", "TEXT")
    ] = None
    as_given: Annotated[bool, Flag("Keep the file's values even where they jump from history.")] = False
    members: Annotated[bool, Flag("Also write each member's warming and CO2, as members.parquet.")] = False
    result: Literal["climate", "outcomes", "members", "emissions", "not_used", "notes"] = "climate"
    out: Annotated[
        Place | None, Flag("Where the tables and the chart go. For a.csv, ./a-climate if left out.", "DIR")
    ] = None


@dataclass
class FootprintOptions(ToolOptions):
    folder: Annotated[Place, Flag("An input-output table in pymrio's format.", "DIR")]
    _: KW_ONLY
    stressor: Annotated[
        Names, Flag("A row of F; repeat for more. If left out, CO2, or else all rows.", "NAME")
    ] = ()
    all_stressors: Annotated[bool, Flag("Every row of F.")] = False
    extension: Annotated[str | None, Flag("Read only this subfolder.", "NAME")] = None
    unit: Annotated[str | None, Flag("The true unit, if unit.txt is wrong. Converts nothing.")] = None
    scale_to: Annotated[
        int | None, Flag("Scale each region to its territorial fossil CO2 of that year.", "YEAR")
    ] = None
    regions: Annotated[
        UserTable, Flag("For --scale-to: a CSV of region and code, a country a row.", "FILE")
    ] = None
    flows: Annotated[bool, Flag("Show who emits how much for whom.")] = False

    def check(self) -> None:
        if self.all_stressors and (self.stressor or self.scale_to is not None):
            raise UsageError("--all-stressors goes with neither --stressor nor --scale-to")


def as_list(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _option(name: str, declared: Any) -> Option:
    hint, flag = get_args(declared) if get_origin(declared) is Annotated else (declared, None)
    parts = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
    first, origins = next(part for part in parts if part is not NoneType), set(map(get_origin, parts))
    if Literal in origins:
        return Option(name, str, False, get_args(first), flag)
    kind = Path if os.PathLike in origins else first
    return Option(name, kind, Iterable in origins, flag.choices if flag else (), flag)


def _checked(option: Option, value: Any) -> Any:
    if option.kind is Path and isinstance(value, str | os.PathLike):
        return Path(value).expanduser()
    if not option.choices:
        return value
    if str(value).lower() not in option.choices:
        flag = f"--{option.name.replace('_', '-')}"
        raise UsageError(f"{flag} cannot be {value!r}. Choose from {', '.join(option.choices)}.")
    return str(value).lower()
