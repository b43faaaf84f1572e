import pytest

from carbonledger_base.home import Home
from tests.support.showcase import publish_showcase, showcase_frames


@pytest.fixture(scope="session")
def shown_home(tmp_path_factory):
    """Two releases, which differ in the land sink. Tests only read them."""
    home = Home.open(tmp_path_factory.mktemp("shown"))
    publish_showcase(home, "2024.1", showcase_frames(land_shift_gtc=0.5))
    publish_showcase(home, warnings=["<b>Late</b> data"])
    return home
