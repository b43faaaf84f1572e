"""An update's result in words and rows, for Prefect's artifacts and for the webhook."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import requests

from carbonledger_base.files import read_json, write_json
from carbonledger_base.home import Home
from carbonledger_base.log import log
from carbonledger_base.querying.reader import reading
from carbonledger_base.releases import earlier_releases, find_release, held_releases, list_releases
from tasks import clock
from tasks.building.recipe import digest_of
from tasks.files.http import USER_AGENT
from tasks.ingest.freshness import freshness_of_all
from tasks.ingest.workspace import Workspace
from tasks.publish.publish import Outcome
from tasks.publish.withdrawal import file_text


def changes_text(home: Home, outcomes: Sequence[Outcome]) -> str:
    return "\n\n".join(outcome_text(home, outcome) for outcome in outcomes) or "Nothing was published."


def outcome_text(home: Home, outcome: Outcome) -> str:
    if outcome.kind == "held":
        return _hold_text(home, outcome)
    if outcome.kind == "unchanged":
        return (
            incomplete_text(home, outcome)
            or f"Nothing has changed since {outcome.name}, so nothing was published."
        )
    changes = (find_release(home, outcome.name).folder / "CHANGES.md").read_text(encoding="utf-8")
    return "\n\n".join(filter(None, [incomplete_text(home, outcome), changes]))


def incomplete_text(home: Home, outcome: Outcome) -> str:
    """Say which steps failed in a release that is out. Empty when none did."""
    if not outcome.failures:
        return ""
    return (
        f"{outcome.name} is incomplete:\n\n{_bullets(outcome.failures)}\n\n"
        "The tracebacks are in failures.log in the home folder. Every update tries these steps again."
    )


def _hold_text(home: Home, outcome: Outcome) -> str:
    waiting = {release.name: release for release in held_releases(home)}
    candidate, releases = waiting.get(outcome.name), list_releases(home)
    is_past = candidate is not None and not candidate.manifest["is_current"]
    ways = []
    if outcome.name in list(waiting)[-1:]:
        earlier = earlier_releases(home, waiting[outcome.name])
        before = "" if not earlier else "latest" if earlier[-1] == releases[-1] else earlier[-1].name
        diff = f"`carbonledger diff {before} held`, " if before else ""
        ways.append(f"To look at it: {diff}`carbonledger show held`, or `carbonledger sql --release held`.")
    elif candidate is not None:
        ways.append(f"To look at it, open index.html in the home folder's held/{outcome.name}.")
    ways += [
        f"If {file.name} is wrong: `carbonledger withdraw {file.sha256[:12]}`, or add a better one."
        for file in outcome.suspects
    ]
    if candidate is not None and candidate.manifest.get("incomplete"):
        ways.append("The traceback is in failures.log in the home folder. Every update tries the step again.")
    edition = f" --edition {outcome.name.split('.')[0]}" if is_past else ""
    ways.append(f"If the candidate is right: `carbonledger update{edition} --accept` publishes it as it is.")
    suspects = "; ".join(map(file_text, outcome.suspects)) or "none, since no new file explains it"
    latest = f"`latest` is {releases[-1].name}" if releases else "there is no release yet"
    return (
        f"{outcome.name} was held back, and {latest}:\n\n{_bullets(outcome.reasons)}\n\n"
        f"Suspect file{'s' if len(outcome.suspects) > 1 else ''}: {suspects}.\n\n{_bullets(ways)}"
    )


def _bullets(lines: Sequence[str]) -> str:
    return "\n".join(f"- {line}" for line in lines)


def check_rows(home: Home) -> list[dict[str, Any]]:
    releases = list_releases(home)
    if not releases or "checks" not in releases[-1].tables:
        return []
    with reading(releases[-1]) as reader:
        return reader.records("SELECT * FROM checks ORDER BY passed, name")


def source_rows(home: Home) -> list[dict[str, Any]]:
    shown = ("vintage", "age_days", "data_to", "state", "last_error")
    found = freshness_of_all(Workspace.of(home))
    return [{"source": item.source.name} | {name: getattr(item, name) for name in shown} for item in found]


_TIMEOUT_SECONDS = 10
# Under a day, so that the daily run reminds of a standing problem and the inbox runs between do not.
_QUIET_SECONDS = 20 * 3600


@dataclass(frozen=True)
class Webhook:
    home: Home
    url: str  # nothing is sent when it is empty

    def tell_outcomes(self, outcomes: Sequence[Outcome]) -> None:
        if not self.url:
            return
        for outcome in outcomes:
            text = outcome_text(self.home, outcome)
            if outcome.kind == "held":
                suspects = [
                    {"name": s.name, "source": s.source, "sha256": s.sha256} for s in outcome.suspects
                ]
                self._send("held", text, release=outcome.name, reasons=outcome.reasons, suspects=suspects)
            elif outcome.kind == "published":
                self._send("release", text, release=outcome.name, incomplete=bool(outcome.failures))
            elif outcome.failures:
                self._send("failure", text)
        for item in freshness_of_all(Workspace.of(self.home)):
            if item.is_overdue:
                text = f"{item.source.title} is overdue: {item.overdue_because}."
                self._send("overdue", text, source=item.source.name, last_error=item.last_error)

    @contextmanager
    def telling_of_failure(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if self.url:
                self._send("failure", f"carbonledger failed: {error}")
            raise

    def _send(self, event: str, text: str, **details: Any) -> None:
        path, now = self.home.root / ".notified.json", clock.now().timestamp()
        recent = {}
        with suppress(OSError, ValueError, TypeError, AttributeError):
            recent = {key: when for key, when in read_json(path).items() if now - when < _QUIET_SECONDS}
        key = digest_of([event, text])
        if key in recent:
            return
        try:
            reply = requests.post(
                self.url,
                json={"event": event, "text": text, **details},
                headers={"User-Agent": USER_AGENT},
                timeout=_TIMEOUT_SECONDS,
            )
            reply.raise_for_status()
        except requests.RequestException as error:
            # The address is left out, since it is usually a secret.
            log.warning("The webhook did not take the notice '%s' (%s).", event, type(error).__name__)
            return
        with suppress(OSError):  # the failure being told may be a full disk
            write_json(path, recent | {key: now})
