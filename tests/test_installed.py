"""The product as users get it: installed outside the checkout, and run beside their own Python files."""

import json
import os
import shutil
import subprocess
import sysconfig
import venv
from pathlib import Path

import pytest

from carbonledger_base.home import Home
from tests.support.homes import CHECKOUT, write_inputs
from tests.support.serving import serving
from tests.support.showcase import publish_showcase

pytestmark = pytest.mark.slow

PACKAGES = ("carbonledger", "flows", "tasks", "warehouse", "model", "schemas", "carbonledger_base")


def run(*command, cwd=None):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    ran = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, timeout=900)
    assert ran.returncode == 0, ran.stdout + ran.stderr
    return ran


def copy_source(copy):
    for package in PACKAGES:
        shutil.copytree(CHECKOUT / package, copy / package, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(CHECKOUT / name, copy)
    return copy


@pytest.fixture
def own_folder(tmp_path):
    folder = tmp_path / "analysis"
    folder.mkdir()
    for name in ("model.py", "tasks.py", "schemas.py"):
        (folder / name).write_text("raise SystemExit('someone else wrote this')")
    return folder


def install(folder, requirement):
    """A new environment that borrows the dependencies, but not the checkout, from this one."""
    venv.create(folder, symlinks=True)
    (next(folder.glob("lib/*/site-packages")) / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    offline = ("--no-index", "--no-deps", "--no-build-isolation", "--ignore-installed")
    run(folder / "bin/python", "-m", "pip", "install", *offline, requirement)
    return folder / "bin"


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    """The programs of an environment into which pip has installed a wheel that it built from a git URL."""
    folder = tmp_path_factory.mktemp("wheel")
    source = copy_source(folder / "source")
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.org")
    for arguments in (("init",), ("add", "."), (*identity, "commit", "--message", "Copy")):
        run("git", *arguments, cwd=source)
    programs = install(folder / "venv", f"git+{source.as_uri()}")
    shutil.rmtree(source)
    return programs


RUN_NOTEBOOK = """
import sys, nbclient, nbformat
notebook = nbformat.read(sys.argv[1], as_version=4)
notebook.cells.append(nbformat.v4.new_code_cell("cl.diff(release, release); print(cl.__file__)"))
nbclient.NotebookClient(notebook).execute()
print(nbformat.writes(notebook))
"""


def test_from_a_wheel_the_notebook_runs_against_a_served_release(scripts, own_folder, tmp_path, monkeypatch):
    publish_showcase(home := Home.open(tmp_path / "served"))
    with serving(home) as server:
        monkeypatch.setenv("CARBONLEDGER_TOUR_ADDRESS", server.address)
        for variable in ("CARBONLEDGER_CACHE", "IPYTHONDIR", "JUPYTER_DATA_DIR"):
            monkeypatch.setenv(variable, str(tmp_path / variable))
        ran = run(scripts / "python", "-c", RUN_NOTEBOOK, CHECKOUT / "examples/tour.ipynb", cwd=own_folder)
    *outputs, last = (
        output for cell in json.loads(ran.stdout)["cells"] for output in cell.get("outputs", [])
    )
    package = Path("".join(last["text"]).strip()).parent
    assert package.is_relative_to(scripts.parent)
    assert (package / "py.typed").exists()
    for shown in ("<strong>carbonledger release 2025.1</strong>", "7328.0", "A made-up budget"):
        assert shown in json.dumps(outputs)


def test_from_a_wheel_the_main_job_runs_under_prefect(scripts, own_folder, starter_home):
    # The cache spares it the ensemble. It serves only if the wheel has every file that computes tables.
    shutil.copytree(
        Home(starter_home).cache, Home.open(own_folder / "carbonledger-data").cache, dirs_exist_ok=True
    )
    assert (
        "Published starter.1" in run(scripts / "carbonledger", "update", "--offline", cwd=own_folder).stdout
    )
    assert (own_folder / "carbonledger-data/releases/starter.1/index.html").exists()


def test_from_a_wheel_the_main_job_runs_as_a_module(scripts, own_folder, tmp_path):
    python = scripts / "python"
    update = ("update", "--offline", "--direct", "--from", write_inputs(tmp_path / "inputs"))
    assert "Published 2025.1" in run(python, "-m", "carbonledger", *update, cwd=own_folder).stdout
    assert str(scripts.parent) in run(python, "-P", "-c", "import model; print(model.__file__)").stdout
