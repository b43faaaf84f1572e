"""Words that the commands, the Python interface and the site all put beside a figure."""

import calendar


def measured_words(share: float | None, measured_to: str | None) -> str:
    """Say how much of twelve months' emissions is measured, as in "41% measured, to July 2026"."""
    if not share or not isinstance(measured_to, str):
        return "not measured"
    year, month = map(int, measured_to.split("-"))
    amount = f"{share:.0%}" if share >= 0.005 else "under 1%"
    return f"{amount} measured, to {calendar.month_name[month]} {year}"


NO_PRINCIPLE_PREFERRED = (
    "Each principle is a value judgement, and carbonledger prefers none. Past bunker fuels are charged to no "
    "country, and future ones must come out of what is left."
)
PRINCIPLE_LABELS = {
    "equal_per_person": "Equal a person",
    "equal_per_person_first_year": "Equal a person of the first year",
    "ability_to_pay": "By ability to pay",
    "current_emissions": "Today's shares of emissions",
}
