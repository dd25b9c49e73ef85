"""Usage, exit statuses, and the rule that results are never lost by accident."""

import os
import pty
import re
import resource
from pathlib import Path

import pytest
from flows import assert_identical, cavity, contents, heated_box, vortex


def test_version_and_help(skewflow):
    assert re.fullmatch(r"skewflow \d+\.\d+\.\d+\n", skewflow("--version").stdout)
    assert all(command in skewflow("--help").stdout for command in ("run", "check", "bench", "init"))
    assert "--restart" in skewflow("run", "--help").stdout


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ([], "name a command"),
        (["fly"], "fly"),
        (["run"], "case"),
        (["run", "missing.yaml"], "missing.yaml"),
        (["run", "case.yaml", "--fast"], "--fast"),
        (["run", "case.yaml", "--restart", "--overwrite"], "--overwrite"),
        (["run", "case.yaml", "--restart"], "no checkpoint"),
        (["run", "case.yaml", "--set", "physics.reynols=1"], "reynolds"),
        (["run", "case.yaml", "--kokkos-nonsense"], "--kokkos-nonsense"),
        (["bench", "--cells", "0"], "--cells"),
        (["bench", "--dt", "nan"], "--dt"),
    ],
)
def test_bad_usage_writes_nothing(skewflow, arguments, cause):
    skewflow.write(vortex())
    assert cause in skewflow(*arguments, status=2).stderr
    assert os.listdir(skewflow.folder) == ["case.yaml"]


def test_default_folder_and_flags_before_the_case(skewflow):
    skewflow.write(vortex(), "my flow é.yaml")
    flags = ["--set", "grid.cells=[6, 8]", "--quiet", "--kokkos-disable-warnings"]
    process = skewflow("run", *flags, "my flow é.yaml", env={"OMP_NUM_THREADS": "2"})
    assert (process.stdout, process.stderr) == ("", "")
    summary = skewflow.results("results/my flow é").summary
    assert (summary["cells"], summary["threads"]) == (48, 2)


def test_progress_is_plain_lines_in_a_log(skewflow):
    log = skewflow.run(vortex()).process.stdout
    assert re.search(r"^step 5  time 0.1  CFL \S+  energy \S+  \d+ ns/cell  0:00:00 left$", log, re.MULTILINE)
    assert "\x1b" not in log


def test_progress_is_rewritten_on_a_terminal(skewflow):
    screen, terminal = pty.openpty()
    skewflow.run(vortex(), stdout=terminal, stderr=terminal)
    os.close(terminal)
    shown = b""
    while b"finished" not in shown:
        shown += os.read(screen, 4096)
    os.close(screen)
    assert re.search(rb"\rstep 1 [^\n]*\rstep 5 ", shown)


def test_a_closed_standard_output_does_not_end_the_run(skewflow):
    reader, writer = os.pipe()
    os.close(reader)
    assert skewflow.run(vortex(), stdout=writer).summary["status"] == "finished"
    os.close(writer)


def test_the_case_as_run_gives_the_same_results(skewflow):
    first = skewflow.run(heated_box(), settings={"time.end": 0.06})
    german = {"LC_ALL": "de_DE.UTF-8"}
    assert_identical(skewflow.run(first.folder / "case.yaml", output="again", env=german), first)


def test_results_are_not_overwritten_unasked(skewflow):
    before = contents(skewflow.run(vortex()).folder)
    refused = skewflow.run(vortex(), status=2)
    assert "--overwrite" in refused.process.stderr
    assert contents(refused.folder) == before


@pytest.mark.parametrize(
    "setting",
    [
        {"physics.reynolds": "many"},
        {"grid.x": "xi + 0.5*sin(2*pi*xi)"},
        {"initial.velocity": "[sqrt(-1 - x), 0]"},
        {"initial.from": "nowhere"},
        {"output.samples.far.at": "[[50, 50]]"},
        {"boundaries.lid.velocity": "[0, 1]"},
    ],
)
def test_bad_input_removes_nothing_even_with_overwrite(skewflow, setting):
    case = cavity(time={"end": 0.02, "dt": 0.02})
    before = contents(skewflow.run(case).folder)
    assert contents(skewflow.run(case, "--overwrite", settings=setting, status=2).folder) == before


def test_overwrite_removes_our_files_and_no_others(skewflow):
    old = skewflow.run(heated_box(statistics={"start": 0, "average": ["k"]}), settings={"output.fields_every": 0.1})
    theirs = {"notes.txt", "fields/mine.h5", "fields/step_1.h5", "samples/measured.csv"}
    for name in theirs:
        (old.folder / name).write_text("mine")
    new = skewflow.run(vortex(), "--overwrite")
    assert set(contents(new.folder)) == set(contents(skewflow.run(vortex(), output="fresh").folder)) | theirs


def test_the_case_file_is_not_replaced_by_its_own_results(skewflow):
    assert "case file itself" in skewflow.run(vortex(), "--overwrite", output=".", status=2).process.stderr
    assert os.listdir(skewflow.folder) == ["case.yaml"]


def test_a_folder_that_cannot_be_made(skewflow):
    (skewflow.folder / "taken").write_text("a file")
    assert "cannot write taken" in skewflow.run(vortex(), output="taken/out", status=4).process.stderr


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_runaway_names_step_field_and_cell(skewflow, ranks):
    physics = {"reynolds": 100, "force": ["t > 0.05 ? 1e200*sin(2*pi*y) : 0", 0]}
    results = skewflow.run(vortex(physics=physics), settings={"output.checkpoint_every": 0.04}, status=3, ranks=ranks)
    (message,) = re.findall("skewflow: (.*)", results.process.stderr)
    assert re.search(r"step \d", message) and re.search(r"cell \(\d+, \d+", message)
    assert re.search(r"\b(u|v|p|velocity|pressure)\b", message)
    summary = results.summary
    assert (summary["status"], summary["message"]) == ("diverged", message)
    assert summary["steps"] == results.history["step"][-1] < 5
    assert skewflow.run(vortex(), "--restart").summary["steps"] == 5


def test_a_steady_run_that_does_not_converge_keeps_its_results(skewflow):
    results = skewflow.run(cavity(), settings={"time.max_steps": 3}, status=3)
    assert "did not converge in 3 steps" in results.process.stderr
    assert results.summary["status"] == "not_converged"
    assert results.field("velocity").shape == (10, 12, 3)
    finished = skewflow.run(cavity(), "--restart")
    residuals = finished.history["residual"]
    assert finished.summary["residual"] == residuals[-1] < 1e-8 <= residuals[1:-1].min()


def test_a_grid_beyond_the_machine_is_refused_with_the_amount(skewflow):
    results = skewflow.run(heated_box(cells=(4000, 4000, 4000)), status=2)
    assert re.search(r"64000000000 cells needs \d\d(\.\d)? TB of memory", results.process.stderr)
    assert not results.folder.exists()


def test_a_grid_beyond_the_process_limit_is_refused(skewflow):
    if b"__asan_init" in Path(skewflow.path).read_bytes():
        pytest.skip("AddressSanitizer cannot start under a limit on memory")

    def limit():
        resource.setrlimit(resource.RLIMIT_DATA, (200 << 20, 200 << 20))

    assert "ulimit -d" in skewflow.run(heated_box(cells=(100, 100, 100)), status=2, preexec_fn=limit).process.stderr
