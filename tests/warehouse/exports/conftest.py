import pytest

from carbonledger_base.home import Home
from tests.support.showcase import SOURCE, publish_showcase


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    opened = Home.open(tmp_path_factory.mktemp("exports"))
    publish_showcase(opened, sources=[SOURCE, SOURCE | {"title": "=2+2", "redistributable": False}])
    return opened
