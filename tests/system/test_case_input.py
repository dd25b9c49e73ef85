"""Case files through the program: `init`, exit statuses, odd folders and locales, and the limits."""

import json
import resource
import shutil
import subprocess
from urllib.parse import unquote

import numpy as np
import pytest

CAVITY = """\
constants: {beta: 60*pi/180}
grid: {cells: [6, 5], x: xi + eta*cos(beta), y: eta*sin(beta)}
physics: {reynolds: 1/0.03}
boundaries:
  lid: {faces: [jmax], velocity: [0.5 + t/3, 0]}
  walls: {faces: [imin, imax, jmin]}
time: {end: 0.2, cfl: 0.8}
output:
  samples:
    middle: {from: [0.5, 0.1], to: [0.9, 0.7], points: 4}
"""


def numbers(results):
    return [(results.folder / name).read_bytes() for name in ("history.csv", "samples/middle.csv")]


def test_init_writes_a_case_that_converges(skewflow):
    assert "skewflow run 'my cases/première.yaml'" in skewflow("init", "my cases/première").stdout
    results = skewflow.run(skewflow.folder / "my cases/première.yaml", settings={"grid.cells": "[12, 12]"})
    assert results.summary["stream_function"]["min"] < -0.05
    assert results.table("samples/middle.csv")["u"][-1] == pytest.approx(1, abs=0.05)


def test_init_never_overwrites(skewflow):
    mine = skewflow.write("mine", "a.yaml")
    for name in ("a", "a.yaml"):
        assert "exists already" in skewflow("init", name, status=2).stderr
    assert mine.read_text() == "mine"
    assert "cannot write" in skewflow("init", "a.yaml/b", status=4).stderr


def test_bad_input_ends_before_any_work(skewflow):
    results = skewflow.run(CAVITY.replace("reynolds", "reynods"), status=2)
    assert "case.yaml:3: physics.reynods: unknown key. Did you mean 'reynolds'?" in results.process.stderr
    assert not results.folder.exists()
    assert "absent.yaml: cannot read" in skewflow("check", "absent.yaml", status=2).stderr
    assert "is a folder" in skewflow("check", ".", status=2).stderr


def test_the_case_as_run_repeats_the_run_from_its_result_folder(skewflow):
    folder = skewflow.folder / "mes cas d'été"
    (folder / "grids").mkdir(parents=True)
    x, y = np.meshgrid(np.linspace(0, 1, 6), np.linspace(0, 1, 5) ** 1.5)
    np.savetxt(folder / "grids/a box.xyz", np.r_[x.ravel(), y.ravel()], header="6 5", comments="")
    lines = CAVITY.splitlines()
    lines[1] = r"grid: {file: grids\a box.xyz}  # écrit sous Windows"
    (folder / "a.yaml").write_text("\r\n".join(lines), encoding="utf-16")

    first = skewflow.run(folder / "a.yaml", settings={"time.dt": "0.1/3"})
    skewflow("run", "case.yaml", "--output", "../again", cwd=first.folder)
    assert len(first.history["step"]) == 7
    assert numbers(skewflow.results("again")) == numbers(first)


def test_a_locale_with_a_decimal_comma_changes_nothing(skewflow, tmp_path):
    (tmp_path / "comma").write_text('LC_NUMERIC\ndecimal_point ","\nthousands_sep "."\ngrouping 3\nEND LC_NUMERIC\n')
    (tmp_path / "ascii").write_text(
        "<code_set_name> ASCII\nCHARMAP\n" + "".join(f"<U{n:04X}> \\x{n:02x}\n" for n in range(128)) + "END CHARMAP\n"
    )
    if shutil.which("localedef"):
        command = ["localedef", "--force", "-i", "./comma", "-f", "./ascii", "./de_DE"]
        subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
    locale = {"LOCPATH": str(tmp_path), "LC_ALL": "de_DE"}
    if subprocess.run(["/usr/bin/printf", "%.1f", "1"], env=locale, capture_output=True, check=False).stdout != b"1,0":
        pytest.skip("cannot make a locale with a decimal comma")
    assert numbers(skewflow.run(CAVITY, output="comma out", env=locale)) == numbers(skewflow.run(CAVITY))


def test_names_stay_text(skewflow):
    name = 'côté <a href="x">, it\'s & \\ more'
    key = json.dumps(name, ensure_ascii=False)
    results = skewflow.run(CAVITY.replace("lid", key).replace("middle", key))
    assert set(results.summary["boundaries"]) == {name, "walls"}
    assert [unquote(path.name) for path in (results.folder / "samples").iterdir()] == [f"{name}.csv"]


def laughs(first, entry):
    levels = [f"x-{n}: &a{n} " + entry(f"*a{n - 1}") for n in range(1, 25)]
    return "\n".join([f"x-0: &a0 {first}", *levels, CAVITY])


BEYOND_THE_LIMITS = {
    "size": CAVITY + "# padding\n" * 200_000,
    "brackets": CAVITY + "exact: " + "[" * 1_000_000,
    "brackets among quotes": CAVITY + "exact: " + '["]",' * 200_000,
    "dashes": CAVITY + "exact:\n" + "- " * 500_000,
    "aliases": laughs("[1, 1]", lambda alias: "[" + f"{alias}, " * 9 + "]"),
    "merge keys": laughs("{a: 1}", lambda alias: f"{{<<: {alias}, b: {alias}, c: {alias}, d: {alias}}}"),
    "aliases of a long text": "x-a: &a " + "a" * 500_000 + "\nx-b: [" + "*a, " * 100_000 + "]\n" + CAVITY,
    "values": CAVITY + "x-a: [" + "1," * 500_000 + "]",
    "formula": CAVITY.replace("1/0.03", "1+" * 400_000 + "1"),
    "parentheses": CAVITY.replace("1/0.03", "(" * 400_000 + "1" + ")" * 400_000),
    "constants": CAVITY.replace("{beta", "{" + "".join(f"c{n}: c{n + 1}, " for n in range(40_000)) + "beta"),
    "points": CAVITY + "".join(f"    s{n}: {{from: [0, 0], to: [1, 1], points: 1e6}}\n" for n in range(1000)),
}


def cap_memory_and_time():
    resource.setrlimit(resource.RLIMIT_CPU, (10, 10))
    resource.setrlimit(resource.RLIMIT_DATA, (512 << 20, 512 << 20))


@pytest.fixture
def capped(skewflow):
    """`skewflow check` under a cap, which a sanitizer's shadow memory alone exceeds."""
    with open(skewflow.path, "rb") as program:
        if b"__asan_init" in program.read():
            pytest.skip("built with AddressSanitizer")
    return lambda file, status: skewflow("check", file, status=status, preexec_fn=cap_memory_and_time)


@pytest.mark.parametrize("kind", BEYOND_THE_LIMITS)
def test_input_beyond_a_limit_is_refused_at_once(skewflow, capped, kind):
    message = capped(skewflow.write(BEYOND_THE_LIMITS[kind]), status=2).stderr
    assert "limit of" in message
    assert len(message) < 1000


def test_an_endless_file_is_refused(capped):
    assert "limit of" in capped("/dev/zero", status=2).stderr


def test_a_large_case_fits_under_the_same_cap(skewflow, capped):
    points = ", ".join(f"[0.6, {0.1 + n / 1e5:.5f}]" for n in range(20_000))
    capped(skewflow.write(CAVITY + f"    many: {{at: [{points}]}}\n"), status=0)
