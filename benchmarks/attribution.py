"""Times the attribution against the number of countries, on made-up emissions of the real size.

python -m benchmarks.attribution
"""

import time

import numpy as np

from model.attribution import results
from model.attribution.attribution import Sinks, attribute
from model.attribution.parties import Parties
from model.earth.biosphere import Land
from schemas.attribution import START_YEAR

FIRST_YEAR, LAST_YEAR, CELLS = 1750, 2024, 16
# The first is a little more than there are countries, bunkers and other rows.
COUNTRY_COUNTS = (250, 500, 1000, 2000)
REPEATS = 3
LIMIT_SECONDS = 2.0


def made_up_world(count: int) -> tuple[Parties, Sinks]:
    rng, years = np.random.default_rng(0), np.arange(FIRST_YEAR, LAST_YEAR + 1)
    shares = rng.dirichlet(np.ones(count))
    fossil_gtc = np.outer(10 * np.exp(0.025 * (years - LAST_YEAR)), shares)
    territory = np.tile(rng.dirichlet(np.ones(count), CELLS).T, (len(years), 1, 1))
    land = Land(FIRST_YEAR, np.full((1, CELLS), 800.0), np.full(CELLS, 0.004), *np.full((6, CELLS), 0.05))
    codes = tuple(f"C{number}" for number in range(count))
    return Parties(codes, FIRST_YEAR, fossil_gtc, 0.2 * fossil_gtc, territory), Sinks(land, 0.4)


def attribute_to_rows(parties: Parties, sinks: Sinks) -> int:
    """Both approaches for every year, and the last year's services, as a release holds them."""
    result = attribute(parties.counted_from(START_YEAR), sinks)
    years = list(range(START_YEAR, LAST_YEAR + 1))
    return len(results.attribution_rows(result, years)) + len(results.service_rows(result, years[-1:]))


def measure(count: int) -> tuple[int, float]:
    """The rows made, and the least CPU seconds that they took."""
    world, seconds = made_up_world(count), []
    for _ in range(REPEATS):
        start = time.process_time()
        rows = attribute_to_rows(*world)
        seconds.append(time.process_time() - start)
    return rows, min(seconds)


def main() -> None:
    attribute_to_rows(*made_up_world(2))  # compiles
    measured = [measure(count) for count in COUNTRY_COUNTS]
    print(f"{'countries':>9}  {'rows':>10}  {'CPU s':>6}  {'µs a row':>8}")
    for count, (rows, seconds) in zip(COUNTRY_COUNTS, measured, strict=True):
        print(f"{count:9}  {rows:10,}  {seconds:6.3f}  {1e6 * seconds / rows:8.2f}")
    (first_rows, first_seconds), (last_rows, last_seconds) = measured[0], measured[-1]
    print(f"All countries take {first_seconds:.2f} s; the target is under {LIMIT_SECONDS:g} s.")
    print(
        f"{last_rows / first_rows:.0f} times the rows take {last_seconds / first_seconds:.0f} times as long."
    )


if __name__ == "__main__":
    main()
