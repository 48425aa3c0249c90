"""The VTP file and the drawn mesh agree with the law."""

import numpy as np
import pytest
import pyvista

from dashboard.exports.menu import EXPORTS
from dashboard.exports.snapshot import Snapshot
from dashboard.model.buffers import cell_buffers
from sphcore import NearestSiteDistance, Sites, plot
from sphcore._drawing import border_lines
from tests.app.visitor import Visitor
from tests.library.shape_cases import LAYOUTS, REGIONS, hard_law
from tests.library.shape_checker import check_mesh, check_stated_areas

pytestmark = pytest.mark.filterwarnings("ignore::sphcore.InputWarning")  # sites that merge


def check_file(law, folder):
    plot.mesh(law).save(folder / "mesh.vtp")
    surface = pyvista.read(folder / "mesh.vtp")
    areas = np.zeros(len(law.sites))
    areas[surface["site"][surface.regular_faces[:, 0]]] = surface["served"]
    check_stated_areas(areas, law)
    stray = law.over.tolerance if law.over else 0
    check_mesh(surface.points, surface.regular_faces, surface["site"], areas, ground_stray=stray)
    assert "notes" not in surface.user_dict
    return surface


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_drawn_mesh(layout):
    for seed in (*range(5), 52):
        law = hard_law(layout, None, seed)
        surface, sent, areas = plot.fans(law)[0], cell_buffers(law), law.cell_areas()
        check_mesh(surface.points, surface.regular_faces, surface["site"], areas, flat=False)
        points, triangles = sent["points"].reshape(-1, 3), sent["triangles"].reshape(-1, 3)
        resolution = np.finfo(np.float32).eps
        check_mesh(points, triangles, sent["pieces"], areas, flat=False, resolution=resolution)


@pytest.mark.parametrize(("seed", "layout"), list(enumerate(LAYOUTS)))
def test_the_file(seed, layout, tmp_path):
    for region in (None, list(REGIONS)[seed % len(REGIONS)]):
        check_file(hard_law(layout, region, seed, most=8), tmp_path)


@pytest.mark.parametrize("over", [None, "box:20,-80,30,80"])
def test_vtk_itself_measures_a_sliver_right(over, tmp_path):
    law = NearestSiteDistance(Sites.from_lonlat([24.9, 24.91, 24.92], [60.1] * 3), over)
    surface = check_file(law, tmp_path).compute_cell_sizes()
    found = np.bincount(surface["site"][surface.regular_faces[:, 0]], surface["Area"])
    np.testing.assert_allclose(found, law.cell_areas(), rtol=0.01)


@pytest.mark.parametrize("label", ["Cells (GeoJSON)", "Mesh (VTP)"])
def test_the_remark_tells_of_cells_that_could_not_be_drawn(label, monkeypatch):
    state = Visitor("count=12&over=band:-80,80").state
    shot = Snapshot(state.analysis, None, state.scale, state.r, {})
    export = next(export for export in EXPORTS if export.label == label)
    assert not export.make(shot).notes
    monkeypatch.setattr(border_lines, "_MOST_ADDED_POINTS", 0)
    assert "could not be drawn to the stated accuracy" in export.make(shot).notes[0]
