"""A plain file server on loopback, and a made-up home with what the real files never show."""

import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler

import pandas as pd

from carbonledger_base.home import Home
from schemas.national.accounts import ENTITY_NAMES, NATIONAL_EMISSIONS
from schemas.nowcast.forecast import FORECAST_RECORD
from tests.support.publisher import LoopbackServer
from tests.support.showcase import MARKUP, SOURCE, publish_showcase, showcase_frames

FAILED_STEP = {
    "name": "drawing",
    "title": "Drawing",
    "state": "failed",
    "absent": ["oscar3_cover"],
    "partial": [],
}


@contextmanager
def file_server(folder):
    """Serve `folder`, and give its address and the list of paths asked for."""
    asked = []

    class Handler(SimpleHTTPRequestHandler):
        def log_message(self, *arguments):
            asked.append(self.path)

    with LoopbackServer(partial(Handler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/", asked
        server.shutdown()


def showcase_home(folder):
    """A past edition, and two releases of the newest. The last is incomplete, stale and scores a forecast."""
    home = Home.open(folder)
    publish_showcase(home, "2024.1", showcase_frames(land_shift_gtc=0.5), is_current=False)
    publish_showcase(home, "2025.1", showcase_frames(land_shift_gtc=0.25))
    frames = showcase_frames()
    rows = frames[NATIONAL_EMISSIONS]
    earlier = rows.query("code == 'CIV' and year <= 2023")
    others = [
        earlier.assign(source=source, mtco2=mtco2) for source, mtco2 in (("land_use", 77.0), ("flaring", 5.0))
    ]
    frames[NATIONAL_EMISSIONS] = pd.concat([rows, *others])
    frames[ENTITY_NAMES] = pd.DataFrame({"name": ["Ivory Coast", "CI"], "code": "CIV"})[
        ENTITY_NAMES.column_names
    ]
    scored = {
        "code": "WLD",
        "year": 2024,
        "term": "fossil",
        "release": "2024.1",
        "made_on": "2024-11-20",
        "is_backfilled": False,
        "is_forecast": True,
        "gtc": 9.9,
        "low_gtc": 9.7,
        "high_gtc": 10.1,
        "method": "combined",
        "outturn_gtc": 10.0,
        "is_in_range": True,
    }
    frames[FORECAST_RECORD] = pd.DataFrame([scored]).reindex(columns=FORECAST_RECORD.column_names)
    source = SOURCE | {
        "publisher": MARKUP,
        "stale": True,
        "last_error": "HTTP 503",
        "citation": "A, doi:10.1234/x.5.",
    }
    publish_showcase(
        home,
        "2025.2",
        frames,
        sources=[source],
        warnings=["Run `carbonledger withdraw` on gcb_global."],
        incomplete=True,
        steps=[FAILED_STEP],
    )
    return home
