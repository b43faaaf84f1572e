import re

import numpy as np
import pytest
import shapely

from tasks.files.entities import entities_frame
from warehouse.site.outlines import equal_earth, world_outlines

# Total areas in thousands of km².
AREAS = {"RUS": 17_098, "BRA": 8_516, "AUS": 7_692, "COD": 2_345, "ZAF": 1_221}


def area_of(path):
    """Rings that run the other way are holes, as Lesotho is in South Africa."""
    rings = [np.array(re.findall(r"-?\d+", ring), float).reshape(-1, 2) for ring in path.split("z")[:-1]]
    polygons = [shapely.Polygon(ring.cumsum(axis=0)) for ring in rings]
    return abs(sum(shape.area * (1 if shape.exterior.is_ccw else -1) for shape in polygons))


def test_the_projected_globe_has_the_area_of_a_sphere():
    latitudes = np.linspace(-90, 90, 721)
    edge = [(180, at) for at in latitudes] + [(-180, at) for at in latitudes[::-1]]
    assert shapely.Polygon(equal_earth(np.array(edge))).area == pytest.approx(4 * np.pi, rel=1e-4)


def test_countries_keep_their_areas_and_north_is_up():
    outlines = world_outlines()
    scales = [area_of(outlines.paths[code]) / area for code, area in AREAS.items()]
    assert scales == pytest.approx([np.mean(scales)] * len(scales), rel=0.02)
    (malta_x, malta_y), (singapore_x, singapore_y) = outlines.dots["MLT"], outlines.dots["SGP"]
    assert malta_x < singapore_x and malta_y < singapore_y


def test_every_country_has_a_shape_or_a_dot_unless_it_is_drawn_with_another():
    outlines = world_outlines()
    countries = set(entities_frame().query("kind == 'country'")["code"])
    french = {"GLP", "GUF", "MTQ", "MYT", "REU"}
    others = {"ATA", "BVT", "CCK", "CXR", "SJM", "TKL"}
    assert countries - {*outlines.paths, *outlines.dots} == french | others
