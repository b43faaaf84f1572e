"""Against one real Prefect server on loopback, which `carbonledger schedule` starts and the tests share."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
import requests
from requests.adapters import HTTPAdapter, Retry

from carbonledger_base.home import Home
from tasks.sources.registry import SOURCES
from tests.support.files.budget import noaa_file
from tests.support.homes import (
    CHECKOUT,
    drop_new_month,
    noaa_address,
    offer_budget_and_noaa,
    release_names,
    start,
    write_inputs,
)
from tests.support.publisher import Answer, Publisher
from tests.support.running import cli

pytestmark = pytest.mark.slow

PATIENCE_SECONDS = 400
# An update in which the step that writes the atmosphere's table breaks.
BROKEN_UPDATE = """
import sys
from carbonledger.cli import main
from tasks.steps.registry import STEPS
step = next(step for step in STEPS if step.name == "atmosphere")
object.__setattr__(step, "run", lambda context: {}["no such key"])
main(sys.argv[1:])
"""


def patient_client():
    """Retries what Prefect's own client retries. The server answers 503 while its SQLite is busy."""
    retry = Retry(
        total=30,
        status_forcelist=(408, 429, 502, 503),
        allowed_methods=None,
        backoff_factor=0.2,
        backoff_max=5,
    )
    client = requests.Session()
    client.mount("http://", HTTPAdapter(max_retries=retry))
    return client


@dataclass
class Service:
    home: Path
    api: str
    publisher: Publisher
    log: Path

    def send(self, method, route, body=None):
        with patient_client() as client:
            return client.request(method, f"{self.api}/{route}", json=body, timeout=60)

    def ask(self, route, **query):
        reply = self.send("POST", route, query)
        reply.raise_for_status()
        return reply.json()

    def wait_for(self, condition):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (result := condition()):
            assert time.monotonic() < deadline, self.log.read_text()
            time.sleep(0.5)
        return result

    def deployment(self, flow, name="carbonledger"):
        return self.send("GET", f"deployments/name/{flow}/{name}").json()

    def finished(self, run):
        def ended():
            state = self.send("GET", f"flow_runs/{run['id']}").json()["state"]
            return state if state["type"] in ("COMPLETED", "FAILED", "CRASHED") else None

        return self.wait_for(ended)

    def tasks(self, flow_run, last="Publishing"):
        """The run's tasks by title, once the server has heard of the end of all of them."""

        def ended():
            found = self.ask("task_runs/filter", flow_runs={"id": {"any_": [flow_run["id"]]}})
            is_over = all(task["state_type"] in ("COMPLETED", "FAILED") for task in found)
            return is_over and any(last in task["name"] for task in found) and found

        return {task["name"]: task for task in self.wait_for(ended)}

    def log_of(self, task, awaited):
        def lines():
            found = self.ask("logs/filter", logs={"task_run_id": {"any_": [task["id"]]}})
            text = "\n".join(line["message"] for line in found)
            return awaited in text and text

        return self.wait_for(lines)

    def update_runs(self):
        started = {"state": {"type": {"not_any_": ["SCHEDULED"]}}}
        return self.ask(
            "flow_runs/filter", flows={"name": {"any_": ["update"]}}, flow_runs=started, sort="START_TIME_ASC"
        )

    def run(self, flow, name="carbonledger", **parameters):
        return self.ask(
            f"deployments/{self.deployment(flow, name)['id']}/create_flow_run", parameters=parameters
        )


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    folder, publisher = tmp_path_factory.mktemp("service"), Publisher()
    offer_budget_and_noaa(publisher)
    busy = [Answer(status=503, headers={"Retry-After": "2"})]
    publisher.serve(noaa_address("mm_mlo"), lambda seen: busy.pop() if busy else noaa_file("mm_mlo"))
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    home = folder / "home"
    home.mkdir()
    (home / "carbonledger.toml").write_text(
        f'[fetch]\nmirror = "{publisher.url}"\n'
        f'[schedule]\nupdate_cron = "0 0 29 2 *"\ninbox_cron = ""\n'
        f'timezone = "Europe/Oslo"\nserver_port = {port}\n'
    )
    for name in ("model.py", "tasks.py"):
        (folder / name).write_text("raise SystemExit('someone else wrote this')")
    running = Service(home, f"http://127.0.0.1:{port}/api", publisher, folder / "schedule.log")
    quick = {"PREFECT_RUNNER_POLL_FREQUENCY": "1", "PREFECT_SERVER_UI_ENABLED": "false"}
    with running.log.open("w") as log:
        process = start(home, "schedule", environment=quick, cwd=folder, stdout=log, stderr=log)
    try:
        running.wait_for(lambda: process.poll() is not None or "Serving" in running.log.read_text())
        assert process.poll() is None, running.log.read_text()
        running.wait_for(lambda: "id" in running.deployment("verify"))
        yield running
    finally:
        process.send_signal(signal.SIGTERM)
        process.wait(PATIENCE_SECONDS)
        publisher.close()
    with pytest.raises(requests.ConnectionError):
        requests.get(f"{running.api}/health", timeout=5)


def test_an_empty_home_is_updated_at_once_with_a_task_for_each_source_and_step(service):
    service.wait_for((service.home / "latest").exists)  # the schedule itself waits for a leap day
    tasks = service.tasks(service.update_runs()[0])
    manifest = json.loads((service.home / "releases/2026.1/manifest.json").read_text())

    fetches = {name.removeprefix("Fetching "): task for name, task in tasks.items() if "Fetching" in name}
    assert set(fetches) == {source.name for source in SOURCES if source.locate}
    assert (fetches["noaa_gml"]["state_name"], fetches["hadcrut"]["state_name"]) == ("Completed", "Failed")
    assert "404" in fetches["hadcrut"]["state"]["message"]
    assert (fetches["noaa_gml"]["run_count"], fetches["hadcrut"]["run_count"]) == (2, 1)
    assert "will start 2.0 second(s) from now" in service.log_of(fetches["noaa_gml"], "Retry 1")
    assert "Fetching hadcrut" not in service.log_of(fetches["noaa_gml"], "Fetched noaa_gml")

    shown = {step["name"]: tasks[f"2026: {step['title']}"] for step in manifest["steps"]}
    expected = {"computed": "Completed", "skipped": "Skipped"}
    assert {name: task["state_name"] for name, task in shown.items()} == {
        step["name"]: expected[step["state"]] for step in manifest["steps"]
    }
    assert {task["state_name"] for task in shown.values()} == {"Completed", "Skipped"}
    assert all(name == task["task_key"] for name, task in shown.items())
    feeders = {edge["id"] for edge in shown["global_budget"]["task_inputs"]["wait_for"]}
    assert feeders >= {fetches["gcb_global"]["id"]}
    assert fetches["hadcrut"]["id"] not in feeders
    assert shown["global_budget"]["id"] in {
        e["id"] for e in shown["carbon_history"]["task_inputs"]["wait_for"]
    }


def test_the_schedule_fires_and_a_changed_value_makes_a_release_that_names_it(service):
    service.wait_for((service.home / "latest").exists)
    service.publisher.serve(noaa_address("mm_mlo"), noaa_file("mm_mlo", revised={(2026, 3): 425.67}))
    deployment = service.deployment("update")
    assert deployment["schedules"][0]["schedule"]["timezone"] == "Europe/Oslo"
    # Brought forward from the leap day.
    now = datetime.now(UTC)
    soon = {"schedule": {"interval": 3600, "anchor_date": (now + timedelta(seconds=2)).isoformat()}}
    route = f"deployments/{deployment['id']}/schedules/{deployment['schedules'][0]['id']}"
    service.send("PATCH", route, soon).raise_for_status()
    service.ask(f"deployments/{deployment['id']}/schedule", start_time=now.isoformat(), max_runs=1)
    service.wait_for((service.home / "releases/2026.2").exists)

    changes = (service.home / "releases/2026.2/CHANGES.md").read_text()
    assert "425.67" in changes
    assert "noaa_mauna_loa" in changes.replace("\\", "")
    assert release_names(service.home) == ["2026.1", "2026.2"]

    def artifacts():
        found = {(item["key"], str(item["data"])) for item in service.ask("artifacts/filter")}
        return found if any(key == "changes" and "425.67" in data for key, data in found) else None

    assert {key for key, _ in service.wait_for(artifacts)} >= {"changes", "checks", "sources"}
    states = {name: task["state_name"] for name, task in service.tasks(service.update_runs()[1]).items()}
    assert (states["Fetching gcb_global"], states["Fetching noaa_gml"]) == ("Cached", "Completed")
    assert "Cached" in {state for name, state in states.items() if name.startswith("2026: ")}


def test_a_failed_step_is_red_with_its_traceback_and_so_is_the_run(service, small_home, tmp_path):
    home = tmp_path / "home"
    shutil.copytree(Home(small_home).cache, Home(home).cache)  # so that little else has to be computed
    for entry in Home(home).cache.rglob("atmosphere-*"):
        entry.unlink()
    arguments = ["--home", home, "update", "--offline", "--from", write_inputs(tmp_path / "inputs")]
    environment = os.environ | {"PREFECT_API_URL": service.api, "PYTHONPATH": str(CHECKOUT)}
    ran = subprocess.run(
        [sys.executable, "-c", BROKEN_UPDATE, *arguments], env=environment, capture_output=True, text=True
    )
    assert (ran.returncode, "Traceback" in ran.stderr) == (1, False), ran.stderr
    assert "temporary" not in ran.stderr
    run = service.update_runs()[-1]
    (failed,) = (task for task in service.tasks(run).values() if task["state_type"] == "FAILED")
    assert (failed["task_key"], failed["state"]["message"]) == ("atmosphere", "KeyError('no such key')")
    assert "Traceback" in service.log_of(failed, "no such key")
    assert "Traceback" in (home / "failures.log").read_text()
    assert service.finished(run)["type"] == "FAILED"


def test_the_inbox_and_verify_deployments_run(service, own_home):

    def artifacts_of_an_inbox_run():
        run = service.run("inbox", home=str(own_home))
        assert service.finished(run)["type"] == "COMPLETED"
        return len(service.ask("artifacts/filter", artifacts={"flow_run_id": {"any_": [run["id"]]}}))

    assert artifacts_of_an_inbox_run() == 0
    drop_new_month(own_home)
    assert artifacts_of_an_inbox_run() == 3
    assert release_names(own_home) == ["2025.1", "2025.2"]
    (own_home / "releases/2025.1/CHANGES.md").unlink()
    state = service.finished(service.run("verify", home=str(own_home)))
    assert (state["type"], "2025.1: CHANGES.md is missing" in state["message"]) == ("FAILED", True)


def test_a_scheduled_run_never_falls_back_on_the_starter_set(service, tmp_path):
    with socket.socket() as silent:  # bound by this test, but not listening
        silent.bind(("127.0.0.1", 0))
        (tmp_path / "carbonledger.toml").write_text(
            f'[fetch]\nmirror = "http://127.0.0.1:{silent.getsockname()[1]}"'
        )
        state = service.finished(service.run("update", home=str(tmp_path)))
    assert (state["type"], "no Global Carbon Budget workbook" in state["message"]) == ("FAILED", True)
    assert release_names(tmp_path) == []


def test_the_work_pool_deployment_runs_on_a_process_worker(service, tmp_path):
    service.wait_for((service.home / "latest").exists)
    home = tmp_path / "home"
    shutil.copytree(Home(service.home).cache, Home(home).cache, ignore=shutil.ignore_patterns(".*"))
    environment = os.environ | {
        "PREFECT_API_URL": service.api,
        "PREFECT_HOME": str(tmp_path / "prefect"),
        "DO_NOT_TRACK": "1",
        "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
        "PYTHONPATH": str(CHECKOUT),
        "CARBONLEDGER_HOME": str(home),
        "CARBONLEDGER_FETCH_MIRROR": service.publisher.url,
    }

    def prefect(*arguments):
        command = [sys.executable, "-m", "prefect", *map(str, arguments)]
        ran = subprocess.run(
            command, env=environment, cwd=tmp_path, capture_output=True, text=True, timeout=600
        )
        assert ran.returncode == 0, ran.stdout + ran.stderr

    prefect("work-pool", "create", "carbonledger", "--type", "process", "--overwrite")
    prefect("--no-prompt", "deploy", "--all", "--prefect-file", CHECKOUT / "deploy/prefect.yaml")
    run = service.run("update", "pool")
    prefect("worker", "start", "--pool", "carbonledger", "--run-once")
    assert service.finished(run)["type"] == "COMPLETED"
    assert release_names(home) == ["2026.1"]


@pytest.mark.usefixtures("quick_updates")
def test_with_a_temporary_server_the_output_and_the_tables_are_those_of_direct(tmp_path):
    process = start(tmp_path / "home", "update", "--offline", "--from", write_inputs(tmp_path / "inputs"))
    direct = cli(tmp_path / "direct", "update", "--offline", "--direct", "--from", tmp_path / "inputs")
    out, err = process.communicate(timeout=PATIENCE_SECONDS)
    assert (process.returncode, out) == (0, f"Published 2025.1 in {tmp_path}/home/releases/2025.1\n"), err
    assert err.splitlines()[0].startswith("Starting a temporary Prefect server")
    assert sorted(err.splitlines()[1:]) == sorted(direct.err.splitlines())

    def tables(home):
        outputs = json.loads((tmp_path / home / "releases/2025.1/manifest.json").read_text())["outputs"]
        return {name: sha256 for name, sha256 in outputs.items() if name.startswith("csv/")}

    assert tables("home") == tables("direct") != {}


def test_a_server_that_does_not_answer_is_named(tmp_path):
    with socket.socket() as silent:  # bound by this test, but not listening
        silent.bind(("127.0.0.1", 0))
        api = f"http://127.0.0.1:{silent.getsockname()[1]}/api"
        process = start(tmp_path, "update", "--offline", environment={"PREFECT_API_URL": api})
        err = process.communicate(timeout=PATIENCE_SECONDS)[1]
    assert (process.returncode, f"{api} (PREFECT_API_URL) does not answer" in err) == (1, True)
