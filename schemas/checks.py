"""Consistency checks that any step may record with a release."""

from schemas.table import Column, Guard, keyed, optional_column

CHECKS = keyed(
    "checks",
    "Consistency checks within and across the sources, with the largest difference that each found.",
    key=(Column("name", "str", "Short name of the check"),),
    values=(
        Column("description", "str", "What is compared with what"),
        Column("passed", "bool", "Whether the largest difference is within the tolerance"),
        Column("difference", "float", "Largest absolute difference found, in `unit`", minimum=0),
        Column("tolerance", "float", "Largest difference that passes, in `unit`", minimum=0),
        Column("unit", "str", "Unit of the difference and the tolerance"),
        optional_column("detail", "Where the largest difference lies", type="str"),
        optional_column(
            "gross_limit",
            "A larger difference holds the release back, in `unit`. NULL where a failure harms no figure",
            minimum=0,
        ),
    ),
    # Files of different editions are never compared.
    guard=Guard(coming_and_going=("name",)),
)
