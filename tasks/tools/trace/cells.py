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
    """A line for each cell with its value. If they are many, a line for each series, with its places."""
    runs: defaultdict[object, list[Cell]] = defaultdict(list)
    for at, cell in enumerate(cells):
        key = cell["sha256"], cell["series"], cell.get("sheet"), cell.get("column")
        runs[key if len(cells) > most_singly else at].append(cell)
    for run in sorted(runs.values(), key=lambda run: run[0]["file"]):
        first, last, s = run[0], run[-1], "s" * (len(run) > 1)
        if "sheet" in first:
            place = f"sheet '{first['sheet']}', cell{s} {' '.join(cell['cell'] for cell in run)}"
        elif "line" in first:
            place = f"line{s} {_spans([cell['line'] for cell in run])}, column {first['column']}"
        else:
            place = f"at {' '.join(str(cell['path']) for cell in run)}"
        if s:
            yield f"{first['file']}, {place} ({first['series']} {first['time']} to {last['time']})"
        else:
            value = "" if first["value"] is None else f": {first['value']:.10g}"
            yield f"{first['file']}, {place}{value} ({first['label']})"


def _spans(lines: list[int]) -> str:
    """Write 3, 4, 5, 9 as "3-5 9"."""
    starts = [line for line in lines if line - 1 not in lines]
    ends = [line for line in lines if line + 1 not in lines]
    return " ".join(
        f"{a}-{b}" if a < b else str(a) for a, b in zip(sorted(starts), sorted(ends), strict=False)
    )
