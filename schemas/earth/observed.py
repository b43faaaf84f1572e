"""The climate as it was measured."""

from schemas.table import YEAR, Column, Guard, Table

OBSERVED_TEMPERATURE = Table(
    "observed_temperature",
    "Global mean surface temperature from HadCRUT5. Single years vary by about 0.1 K around the warming.",
    key=("year",),
    columns=(
        YEAR,
        Column("anomaly_k", "float", "Above the mean of 1850-1900", "K", minimum=-1, maximum=5),
        Column("is_complete", "bool", "False in the last year, which may have only its first months"),
    ),
    published=True,
    guard=Guard(),
    consecutive_years=True,
)
