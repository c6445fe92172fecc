import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import scarp

METHODS = ["l1 + 0.2*tv", "l2 + 0.1*spline", "nearest"]


def test_compare_scores_as_the_program_does(program, points, survey):
    program("compare", survey, *(word for method in METHODS for word in ("-m", method)), "--folds", "3", "-o", "own")
    table = scarp.compare(*points, methods=METHODS, folds=3, output="page")
    frame, expected = pd.DataFrame(table), pd.read_csv("own/scores.csv")
    assert list(frame.method) == METHODS and frame.equals(table.to_pandas())
    assert_allclose(frame.held_out_score, expected["Held-out score"], rtol=1e-12)
    assert_allclose(table["rmse"], expected["RMSE"], rtol=1e-12)
    assert Path("page/index.html").exists() and "Held-out score" in repr(table)


def test_compare_against_arrays_and_with_a_failure(points, grid):
    x, y = np.meshgrid(grid.x, grid.y)
    truth = 0.1 * y + (x > 2)
    with pytest.warns(scarp.ScarpWarning, match="failed"):
        table = scarp.compare(*points, methods=[METHODS[0], "l1 + 1*tv; solver=cg"], truth=(x, y, truth))
    assert table.grid == grid and list(table.heights) == METHODS[:1]
    assert_allclose(table[0]["mae"], np.abs(table.heights[METHODS[0]] - truth).mean())
    assert np.isnan(table[1]["mae"]) and "not quadratic" in table[1]["failure"]


def test_a_study_gives_its_runs_and_takes_registered_terms(absolute):
    scarp.register("my-tv", lambda grid: absolute(scarp.gradient(grid)))
    Path("a.toml").write_text("""seeds = 2
        [[data]]
        scene = "steps"
        nodes = [17, 17]
        [[corruption]]
        share = 0.6
        sigma_z = 0.01
        [[method]]
        formula = "l2 + 0.01*my-tv"
        [[method]]
        formula = "l2 + 0.01*tv(isotropic=false)"
        """)
    runs = pd.DataFrame(scarp.study("a.toml", threads=2))
    assert list(Path().iterdir()) == [Path("a.toml")]
    assert list(runs.status) == ["ok"] * 4
    assert_allclose(runs.mae[:2], runs.mae[2:], rtol=1e-4)
    written = scarp.study("a.toml", "out")
    saved = pd.read_csv("out/runs.csv")
    assert list(saved.columns) == written.columns and list(saved.seed) == list(runs.seed)
    assert_allclose(saved.rmse, runs.rmse)
    summary = pd.DataFrame(written.summary)
    assert_allclose(summary[summary.metric == "mae"]["mean"].iloc[0], runs.mae[:2].mean())


def test_a_line_and_its_errors_are_those_of_least_squares():
    x = np.arange(12.0)
    z = 3 - 0.5 * x + np.random.default_rng(0).normal(0, 0.1, 12)
    values, covariance = np.polyfit(x, z, 1, cov=True)
    frame = pd.DataFrame(scarp.shape("line", x, z, errors_in="z")).set_index("quantity").loc[["slope", "intercept"]]
    assert_allclose(frame.value, values)
    assert_allclose(frame.error, np.sqrt(np.diag(covariance)))


def test_a_robust_circle_flags_its_outlier():
    angle = np.linspace(0, 5, 40)
    radius = np.random.default_rng(0).normal(2, 1e-4, 40)
    radius[[3, 4]] = 3, np.nan
    table = scarp.shape("circle", 1 + radius * np.cos(angle), 5 + radius * np.sin(angle), loss="robust")
    found = dict(zip(table["quantity"], table["value"]))
    assert_allclose([found["center_x"], found["center_z"], found["radius"]], [1, 5, 2], atol=1e-3)
    assert list(np.flatnonzero(table.outliers)) == [3]
    assert_allclose(table.distances, radius - 2, atol=1e-3)


def test_no_library_is_loaded_from_the_working_folder(program):
    for name in ["libstdc++.so.6", "libgomp.so.1", "libm.so.6"]:
        Path(name).write_text("not a library")
    assert program("--version").returncode == 0
    assert subprocess.run([sys.executable, "-c", "import scarp"]).returncode == 0
