import os
import subprocess
import sys
from pathlib import Path

import pytest

import model
from model.earth import loop, ocean, stepping
from model.earth.compiling import fingerprint, kernel
from model.earth.loop import integrate

KERNEL = """
import helper
from model.earth.compiling import kernel

@kernel
def outer(x):
    return helper.inner(x)

print(outer(1.0), sum(outer.stats.cache_hits.values()))
"""
HELPER = """
from model.earth.compiling import equation

FACTOR = {}

@equation
def inner(x):
    return FACTOR * x
"""


@pytest.mark.slow
def test_the_cache_is_used_until_another_file_is_edited(tmp_path):
    (tmp_path / "main.py").write_text(KERNEL)
    environment = os.environ | {"PYTHONPATH": str(Path(model.__file__).parent.parent)}

    def result_and_cache_hits(factor):
        (tmp_path / "helper.py").write_text(HELPER.format(factor))
        command = [sys.executable, "-B", str(tmp_path / "main.py")]
        return subprocess.run(
            command, env=environment, capture_output=True, text=True, check=True
        ).stdout.split()

    assert result_and_cache_hits(2) == ["2.0", "0"]
    assert result_and_cache_hits(2) == ["2.0", "1"]
    assert result_and_cache_hits(3) == ["3.0", "0"]


@pytest.mark.parametrize(
    ("module", "name", "value"),
    [(ocean, "SEA_WARMING_PER_K", 0.8), (stepping, "_FLOOR", 0.02), (ocean, "warming_factor", lambda k: 1.0)],
)
def test_the_time_loop_notices_a_change_to_anything_it_reaches(monkeypatch, module, name, value):
    before = fingerprint(integrate)
    monkeypatch.setattr(module, name, value)
    assert fingerprint(integrate) != before


def test_a_helper_defined_too_late_to_be_watched_is_refused():
    def early():
        return defined_later()  # noqa: F821

    with pytest.raises(NameError, match="defined_later must be defined above"):
        kernel(early)


@pytest.mark.slow
def test_the_loop_has_one_cache_name_in_every_process():
    command = [sys.executable, "-c", "from model.earth.loop import integrate; print(integrate.__qualname__)"]
    assert subprocess.check_output(command, text=True).strip() == loop.integrate.__qualname__
