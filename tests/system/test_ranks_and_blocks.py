"""The answer does not depend on how the domain is cut, into ranks or into blocks."""

import numpy as np
import pytest
from conftest import Program
from flows import CONVERGED, assert_agree, assert_identical, cavity, heated_box, vortex, warped

BOX = heated_box(
    (17, 13, 11), time={"end": 0.06, "dt": 0.02}, scheme=CONVERGED, statistics={"start": 0, "average": ["i", "k"]}
)


@pytest.fixture(scope="module")
def one_rank(tmp_path_factory):
    return Program(tmp_path_factory.mktemp("one_rank")).run(BOX)


@pytest.mark.parametrize("ranks", [2, 3, 4, 8])
def test_ranks_agree(skewflow, one_rank, ranks):
    results = skewflow.run(BOX, ranks=ranks)
    assert results.summary["ranks"] == ranks
    assert results.process.stdout.count("finished") == 1
    assert_agree(results, one_rank, 1e-10)
    iterations = results.history["pressure_iterations"].sum()
    assert iterations == pytest.approx(one_rank.history["pressure_iterations"].sum(), rel=0.2)


def test_both_halo_paths_give_the_same_bits(skewflow):
    case = heated_box(time={"end": 0.06, "dt": 0.02})
    direct = skewflow.run(case, output="direct", ranks=3, settings={"parallel.gpu_aware_mpi": "true"})
    assert_identical(direct, skewflow.run(case, ranks=3))


def test_a_restart_may_change_the_ranks(skewflow, one_rank):
    skewflow.run(BOX, ranks=3, settings={"time.end": 0.02})
    skewflow.run(BOX, "--restart", settings={"time.end": 0.04})
    assert_agree(skewflow.run(BOX, "--restart", ranks=2), one_rank, 1e-10)


def test_a_steady_2d_run_agrees_across_ranks(skewflow):
    case = cavity(time={"steady": True, "tolerance": 1e-12})
    one, three = skewflow.run(case, output="one"), skewflow.run(case, ranks=3)
    np.testing.assert_allclose(three.field("velocity"), one.field("velocity"), rtol=0, atol=1e-10)
    assert three.summary["stream_function"] == pytest.approx(one.summary["stream_function"], abs=1e-10)


def test_initial_noise_does_not_depend_on_the_ranks(skewflow):
    case = vortex(initial={"noise": {"amplitude": 1, "seed": 5}}, time={"end": 0, "dt": 1}, scheme=CONVERGED)
    one = skewflow.run(case, output="one")
    assert one.summary["kinetic_energy"] > 0.1
    assert_agree(skewflow.run(case, ranks=3), one, 1e-10)


def cube(grid):
    sides = ["imin", "imax", "jmin", "jmax", "kmin", "kmax"]
    case = heated_box(grid=grid, time={"end": 0.06, "dt": 0.02}, scheme=CONVERGED)
    places = {"lid": "y > 0.999", "hot": "x < 0.001", "rest": "y <= 0.999 && x >= 0.001"}
    for name, where in places.items():
        case["boundaries"][name].update(faces=sides, where=where)
    return case


def by_position(results, blocks):
    """Rows of centre, velocity, temperature and pressure, in an order that does not depend on the blocks."""
    parts = []
    for block in range(1, blocks + 1):
        fields = [results.field(name, block) for name in ("velocity", "temperature", "pressure")]
        parts.append(np.hstack([values.reshape(fields[1].size, -1) for values in (results.centres(block), *fields)]))
    cells = np.vstack(parts)
    return cells[np.argsort(cells[:, :3] @ [1, np.pi, np.e**2])]


@pytest.mark.parametrize("ranks", [1, 2, 4])
def test_rotated_blocks_equal_one_block(skewflow, ranks):
    blocks = [
        {"cells": [5, 10, 8], **warped("5/12*xi", "eta", "zeta")},
        {"cells": [4, 8, 7], **warped("1 - 7/12*zeta", "0.4*xi", "1 - eta")},
        {"cells": [8, 7, 6], **warped("5/12 + 7/12*eta", "1 - 0.6*zeta", "xi")},  # left-handed
    ]
    single = skewflow.run(cube({"cells": [12, 10, 8], **warped()}), output="single")
    cut = skewflow.run(cube({"blocks": blocks}), ranks=ranks)
    np.testing.assert_allclose(by_position(cut, 3), by_position(single, 1), rtol=0, atol=1e-10)
    for table in ("boundaries/lid.csv", "boundaries/hot.csv", "probes/pair.csv", "samples/line.csv"):
        for name, values in single.table(table).items():
            np.testing.assert_allclose(cut.table(table)[name], values, rtol=0, atol=1e-10, err_msg=f"{table} {name}")


@pytest.mark.parametrize(
    "setting, cause",
    [
        ({"physics.reynolds": "-1"}, "reynolds"),
        ({"grid.cells": "[1, 2]"}, "ranks"),
        ({"initial.velocity": "[sqrt(1.8 - x - y), 0]"}, "initial.velocity"),
        ({"physics.force": "[sqrt(2 - x - y - 4*t), 0]"}, "physics.force"),
    ],
    ids=["all ranks", "too many ranks", "one rank at the start", "one rank in the run"],
)
def test_an_error_ends_all_ranks_with_one_message(skewflow, setting, cause):
    stderr = skewflow.run(vortex(), settings=setting, ranks=3, status=2).process.stderr
    assert stderr.count("skewflow: ") == 1 and cause in stderr, stderr


def test_a_write_error_on_the_root_ends_all_ranks(skewflow):
    (skewflow.folder / "out/fields").mkdir(parents=True)
    (skewflow.folder / "out/fields/step_00000005.h5.tmp").mkdir()
    assert skewflow.run(vortex(), ranks=2, status=4).process.stderr.count("skewflow: cannot write") == 1


def test_a_path_with_a_colon_serves_several_ranks(skewflow):
    results = skewflow.run(vortex(), output="a:b é/c", ranks=2)
    assert results.field("pressure").shape == (10, 12)
