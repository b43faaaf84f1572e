"""The layout of manifest.json, a published format. Keys that older releases lack are `NotRequired`."""

from typing import NotRequired, TypedDict


class WaitingRow(TypedDict):
    table: str
    key: dict[str, object]
    instead: str | None  # the SHA-256 of the earlier file whose row is used meanwhile, if it has one


class InputFile(TypedDict):
    source: str
    part: str
    vintage: str
    name: str
    sha256: str
    parsed: dict[str, str]  # the digest of each table that was read from it
    waiting: NotRequired[list[WaitingRow]]  # rows that the gate left out


class SourceRecord(TypedDict):
    name: str
    title: str
    publisher: str
    citation: str
    licence: str
    homepage: str
    redistributable: bool
    vintage: str | None
    age_days: int | None
    overdue: bool
    stale: bool
    last_error: str | None
    data_to: NotRequired[str | None]  # the last month of the series that is furthest behind, as 2025-10
    age_from: NotRequired[str]  # the last day of that month, or without one the day of issue
    overdue_because: NotRequired[str | None]
    tables: NotRequired[list[str]]  # those that rest on it


class LeftOutStep(TypedDict):
    step: str
    tables: list[str]
    reason: str


class StepRecord(TypedDict):
    name: str
    title: str
    state: str  # computed, cached, skipped or failed
    reason: str | None
    absent: list[str]  # published tables that the release lacks for want of it
    partial: list[str]  # and those that it holds only in part


class StepLineage(TypedDict):
    title: str  # empty if it only joins the parts of a table
    reads: list[str]
    makes: list[str]


class TableSize(TypedDict):
    rows: int


class Provenance(TypedDict):
    """How a release was made: all of the manifest that is known before its files are written."""

    edition: int | None  # None for the starter set
    is_current: bool
    created_at: str
    code_version: str
    settings: dict[str, int]
    seed: int
    fingerprint: str
    inputs: list[InputFile]
    sources: list[SourceRecord]
    absent_sources: list[str]
    left_out: list[LeftOutStep]
    warnings: list[str]
    tables: dict[str, TableSize]  # those that the steps made, not those drawn from earlier releases
    warning_tables: NotRequired[dict[str, list[str]]]  # by warning. One that is absent bears on every table
    libraries: NotRequired[dict[str, str]]
    digests: NotRequired[dict[str, str]]  # of the rows behind each of `tables`
    steps: NotRequired[list[StepRecord]]
    lineage: NotRequired[list[StepLineage]]  # also names tables that are not published, and `table.part`
    incomplete: NotRequired[bool]  # whether a step failed
    follows: NotRequired[list[str]]  # the newest release of each earlier edition, when this one was made
    earlier_inputs: NotRequired[list[InputFile]]  # older vintages, on which forecasts are tested


class Manifest(Provenance):
    format_version: int
    release: str
    outputs: dict[str, str]  # the SHA-256 of every other file, by its path in the release
