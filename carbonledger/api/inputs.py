"""Turns a user's frames and dicts into the CSV that a file would hold, so that one reader judges both."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from carbonledger.api.errors import LedgerError
from carbonledger_base.tool_options import Upload

if TYPE_CHECKING:
    import pandas as pd


def emissions_input(emissions: Any) -> Path | Upload:
    import pandas as pd

    if isinstance(emissions, Path):
        return emissions
    if not isinstance(emissions, pd.DataFrame) and callable(getattr(emissions, "timeseries", None)):
        emissions = emissions.timeseries()  # pyam and scmdata
    if not isinstance(emissions, pd.DataFrame):
        kind = type(emissions).__name__
        raise LedgerError(f"Give emissions as a DataFrame, a pyam frame or a path, not a {kind}.")
    frame, index = emissions, emissions.index
    if frame.columns.nlevels > 1:  # such as a species above its unit
        frame = frame.set_axis([" ".join(map(str, parts)) for parts in frame.columns], axis="columns")
    if index.names == [None] and not {"year", "variable"} & {str(name).lower() for name in frame}:
        frame = frame.rename_axis("variable" if pd.api.types.is_string_dtype(index) else "year")
    return _upload(frame, "scenario")


def grouping_input(groups: Any, name: str, group_header: str = "group") -> Path | Upload | None:
    """A dict gives each country's group, or each group's list of countries."""
    import pandas as pd

    if groups is None or isinstance(groups, Path):
        return groups
    if isinstance(groups, Mapping | pd.Series):
        pairs = []
        for key, value in groups.items():
            is_list = isinstance(value, Iterable) and not isinstance(value, str)
            pairs += [(member, key) for member in list(value) or [None]] if is_list else [(key, value)]
        groups = pd.DataFrame(pairs, columns=["country", group_header])
    if not isinstance(groups, pd.DataFrame):
        raise LedgerError(f"Give {name} as a dict, a DataFrame or a path, not a {type(groups).__name__}.")
    return _upload(groups, name)


def _upload(frame: pd.DataFrame, name: str) -> Upload:
    """An unnamed index only numbers the rows, unless it holds text."""
    has_labels = any(frame.index.names) or frame.index.dtype.kind == "O"
    return Upload(frame.to_csv(index=has_labels, lineterminator="\n").encode(), name)
