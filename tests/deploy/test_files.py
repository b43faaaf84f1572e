"""The container and service files cannot run here, so they are checked against the product they start."""

import configparser
import os
import shlex
import subprocess

import pytest
import yaml

from carbonledger.settings import ScheduleOptions
from tests.support.homes import CHECKOUT
from tests.support.running import cli

DEPLOY = CHECKOUT / "deploy"


@pytest.fixture
def services():
    return yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]


def test_the_work_pool_has_the_flows_and_times_of_schedule():
    defaults, found = ScheduleOptions(), {}
    for deployment in yaml.safe_load((DEPLOY / "prefect.yaml").read_text())["deployments"]:
        name = deployment["entrypoint"].removeprefix("carbonledger.deployments.")
        found[name] = deployment["schedules"][0]["cron"]
    assert found == {
        "update": defaults.update_cron,
        "inbox": defaults.inbox_cron,
        "verify": defaults.verify_cron,
    }


def test_containers_are_not_root_and_open_ports_on_loopback_only(services):
    ports = [port for service in services.values() for port in service.get("ports", [])]
    assert ports == ["127.0.0.1:4200:4200", "127.0.0.1:8000:8000"]
    assert "\nUSER carbonledger\n" in (DEPLOY / "Dockerfile").read_text()


def test_the_commands_that_they_start_exist(services, tmp_path):
    unit = configparser.ConfigParser(strict=False, interpolation=None)
    unit.read(DEPLOY / "carbonledger.service")
    for command in (unit["Service"]["ExecStart"], services["downloads"]["command"]):
        assert cli(tmp_path, *shlex.split(command)[1:], "--help").code == 0


@pytest.mark.parametrize("has_release", [False, True])
def test_the_worker_asks_for_a_first_update_only_on_an_empty_home(services, tmp_path, has_release):
    (tmp_path / "prefect").write_text('#!/bin/sh\necho "$@"\n')
    (tmp_path / "prefect").chmod(0o755)
    if has_release:
        (tmp_path / "latest").write_text("2025.1")
    command = [part.replace("/data", str(tmp_path)) for part in services["worker"]["command"]]
    environment = {"PATH": f"{tmp_path}:{os.defpath}"}
    calls = subprocess.run(command, env=environment, capture_output=True, text=True).stdout.splitlines()
    assert calls[2:-1] == ([] if has_release else ["deployment run update/pool"])
    assert calls[-1].startswith("worker start")


@pytest.mark.parametrize(
    ("refused", "attempts", "code"), [("nothing", 1, 0), ("constraints.txt", 2, 0), ("editable", 2, 2)]
)
def test_make_installs_wheels_or_says_what_is_needed(tmp_path, refused, attempts, code):
    (python := tmp_path / "bin/python").parent.mkdir()
    python.write_text(f'#!/bin/sh\necho "$*"\ncase "$*" in *{refused}*) exit 1; esac\n')
    python.chmod(0o755)
    command = ["make", "--no-print-directory", f"VENV={tmp_path}", f"{tmp_path}/.product"]
    ran = subprocess.run(command, cwd=CHECKOUT, capture_output=True, text=True)
    assert (ran.returncode, ran.stdout.count("--only-binary :all:")) == (code, attempts)
    assert ("PYTHON=python3.12" in ran.stderr) == bool(code) != (tmp_path / ".product").exists()


def test_the_pages_workflow_restores_before_it_updates_unless_it_starts_afresh():
    steps = yaml.safe_load((DEPLOY / "pages.yml").read_text())["jobs"]["publish"]["steps"]
    before = steps[: next(at for at, step in enumerate(steps) if step.get("id") == "update")]
    restoring = [step for step in before if "restore" in step.get("uses", step.get("run"))]
    assert [step["if"] for step in restoring] == ["${{ !inputs.start }}"] * 2
    assert not any(step.get("continue-on-error") for step in before)
