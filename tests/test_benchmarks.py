import carbonledger
from benchmarks import ways_in
from carbonledger.cli import COMMANDS


def test_the_benchmark_times_every_command():
    timed = {name.split()[0].rstrip(",") for name in ways_in.BUILDING | ways_in.COMMANDS | ways_in.LAST}
    assert timed == set(COMMANDS)


def test_the_benchmark_times_every_python_call():
    code = " ".join(["cl.open(", *ways_in.CALLS.values()])
    functions = [f"cl.{name}(" for name in carbonledger.__all__ if name.isalpha() and name.islower()]
    methods = [f"release.{name}" for name in vars(carbonledger.Release) if not name.startswith("_")]
    assert [name for name in functions + methods if name not in code] == ["release.folder_with_database"]
