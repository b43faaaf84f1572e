import re

import pytest

from carbonledger_base.home import Home
from tests.support.homes import CHECKOUT
from tests.support.showcase import publish_showcase


@pytest.mark.slow
def test_the_examples_of_the_python_page_run(tmp_path, monkeypatch, capsys):
    publish_showcase(Home.open(tmp_path))
    monkeypatch.setenv("CARBONLEDGER_HOME", str(tmp_path))
    code = "".join(re.findall(r"```python\n(.*?)```", (CHECKOUT / "docs/python.md").read_text(), re.DOTALL))
    exec(code, {})
    assert f"  # {capsys.readouterr().out}" in code and code.count("print(") == 1
