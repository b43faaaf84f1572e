"""Words the source rows that a trace has reached: each as a cell, and all of them as lines to read."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

Cell = dict[str, Any]
_NOT_NAMING = ("vintage", "sha256", "sheet", "cell", "status", "kind", "unit", "part")
_MOST_SINGLY = 60


def cell_of(row: Mapping[str, Any], file: str, *, has_value: bool) -> Cell:
    if row["sheet"] is not None:
        place = {"sheet": row["sheet"], "cell": row["cell"]}
    elif row["line"] is not None:
        place = {"line": row["line"], "column": row["column_number"]}
    else:
        place = {"path": row["cell"]}
    words = (text for name, text in row.items() if isinstance(text, str) and name not in _NOT_NAMING)
    series = " ".join(words)
    time = str(row.get("year", "")) + (f"-{row['month']:02}" if row.get("month") else "")
    first_number = next((number for number in row.values() if isinstance(number, float)), None)
    return {
        "file": file,
        "sha256": row["sha256"],
        **place,
        "label": f"{series} {time}".strip() + ", with other cells" * row["is_derived"],
        "series": series,
        "time": time,
        "value": (first_number if row["written"] is None else row["written"]) if has_value else None,
    }


def lines_of(cells: Sequence[Cell], most_singly: int = _MOST_SINGLY) -> Iterator[str]:
    """A line for each cell with its value. If they are many, one for each longer series, with its places."""
    runs: defaultdict[object, list[Cell]] = defaultdict(list)
    for cell in cells:
        runs[cell["sha256"], cell["series"], cell.get("sheet"), cell.get("column")].append(cell)
    for run in runs.values():
        if len(cells) > most_singly and len(run) > 2:
            yield f"{_places(run)} ({run[0]['label'].partition(',')[0]} to {run[-1]['time']})"
            continue
        for cell in run:
            value = "" if cell["value"] is None else f": {cell['value']:.10g}"
            yield f"{_places([cell])}{value} ({cell['label']})"


def _places(run: list[Cell]) -> str:
    first, s = run[0], "s" * (len(run) > 1)
    if "sheet" in first:
        return f"{first['file']}, sheet '{first['sheet']}', cell{s} {' '.join(cell['cell'] for cell in run)}"
    if "line" in first:
        return f"{first['file']}, line{s} {_spans([cell['line'] for cell in run])}, column {first['column']}"
    return f"{first['file']}, at {' '.join(str(cell['path']) for cell in run)}"


def _spans(lines: list[int]) -> str:
    """Write 3, 4, 5, 9 as "3-5 9"."""
    starts = [line for line in lines if line - 1 not in lines]
    ends = [line for line in lines if line + 1 not in lines]
    return " ".join(
        f"{a}-{b}" if a < b else str(a) for a, b in zip(sorted(starts), sorted(ends), strict=False)
    )
