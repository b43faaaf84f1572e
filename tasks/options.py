"""What a run may be told. `carbonledger.settings` fills these from the settings file and the environment."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from tasks.limits import MAX_ENSEMBLE_MEMBERS


def amount(default: float, lowest: float = 0, highest: float = 2**63) -> Any:
    """Declare a number with the range that pydantic holds it to when the settings are read."""
    return field(default=default, metadata={"ge": lowest, "le": highest, "allow_inf_nan": False})


@dataclass(frozen=True)
class ModelOptions:
    """Settings that change results. They are recorded in each release's manifest."""

    seed: int = amount(2016)
    members: int = amount(1000, 10, MAX_ENSEMBLE_MEMBERS)


@dataclass(frozen=True)
class ComputeOptions:
    """Settings that change only how fast results come."""

    workers: int = amount(0)  # 0 takes every core
    chunk_members: int = amount(250, 1, MAX_ENSEMBLE_MEMBERS)
    dask_address: str = ""


@dataclass(frozen=True)
class FetchOptions:
    connect_timeout_seconds: float = amount(5.0, 0.01, 3600)
    read_timeout_seconds: float = amount(60.0, 0.01, 3600)
    attempts: int = amount(3, 1, 20)
    backoff_seconds: float = amount(1.0)
    max_wait_seconds: float = amount(120.0)
    max_download_mb: float = amount(500.0)
    max_download_seconds: float = amount(900.0)
    # With a mirror, https://HOST/PATH is asked for as MIRROR/HOST/PATH.
    mirror: str = ""
    addresses: Mapping[str, str] = field(default_factory=dict)
    # The most that one run waits between attempts, added up over all its sources.
    max_total_wait_seconds: float = amount(300.0)


@dataclass(frozen=True)
class GateOptions:
    """When a release is held back, against the one before it in the same edition."""

    # A final value is settled once it is this many years older than the edition. NOAA has moved a
    # year's growth by 0.25 GtC up to four years after it.
    settled_after_years: int = amount(5)
    # The largest revision of a settled yearly value that passes.
    max_revision_gtc: float = amount(0.25)
    # The same for a final value of a later year.
    max_recent_revision_gtc: float = amount(0.5)
    # The same for measured CO2 and its growth, in any year. NOAA has moved a month by 0.58 ppm.
    max_revision_ppm: float = amount(1.0)


@dataclass(frozen=True)
class NotifyOptions:
    webhook_url: str = ""


@dataclass(frozen=True)
class SiteOptions:
    folder: str = ""  # every update brings the site in it up to date
    url: str = ""
    max_mb: float = amount(0.0)  # 0 sets no limit


@dataclass(frozen=True)
class Options:
    model: ModelOptions = field(default_factory=ModelOptions)
    compute: ComputeOptions = field(default_factory=ComputeOptions)
    fetch: FetchOptions = field(default_factory=FetchOptions)
    gate: GateOptions = field(default_factory=GateOptions)
    notify: NotifyOptions = field(default_factory=NotifyOptions)
    site: SiteOptions = field(default_factory=SiteOptions)
