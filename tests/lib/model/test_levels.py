import mplc_lib as mplc


def test_grid_points_run_with_the_last_axis_fastest():
    level = mplc.grid_levels(mplc.Field((30, 60), origin=(100, 200)), 2, tolerance=0.5)[0]
    assert level.points.tolist() == [[110, 220], [110, 240], [120, 220], [120, 240]]
    assert level.radius.tolist() == [5] * 4
