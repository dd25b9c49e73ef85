"""The manual's examples and the shipped cases are valid, and the case reference is complete."""

import re
import shutil
import subprocess
import textwrap
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).resolve().parents[2]
REFERENCE = (ROOT / "docs/case-reference.md").read_text(encoding="utf-8")


def yaml_examples():
    for page in sorted([*ROOT.glob("README.md"), *ROOT.glob("docs/**/*.md")]):
        text = page.read_text(encoding="utf-8")
        for block in re.finditer(r"^ *```ya?ml\n(.*?)^ *```", text, re.DOTALL | re.MULTILINE):
            line = text.count("\n", 0, block.start()) + 1
            yield f"{page.name}:{line}", textwrap.dedent(block[1])


def is_complete(example):
    return all(re.search(f"^{key}:", example, re.MULTILINE) for key in ("grid", "physics", "time"))


def keys_of_the_reader():
    """Full paths, from the table that decides which keys the reader accepts."""
    source = (ROOT / "src/case/keys.cpp").read_text(encoding="utf-8")
    table = re.findall(r'\{"([\w.*]*)",\s*\{([^{}]*)\}\}', source)
    return {f"{section}.{key}".lstrip(".") for section, keys in table for key in re.findall(r'"(\w+)"', keys)}


def keys_of_the_reference():
    """The first column of the tables under each heading that names sections, as in ## `time`."""
    keys = set()
    for part in re.split(r"^#+ ", REFERENCE, flags=re.MULTILINE):
        heading, _, body = part.partition("\n")
        sections = [re.sub(r"\b(NAME|N)\b", "*", name) for name in re.findall(r"`([\w.]+)`", heading)]
        if heading == "Sections":
            sections = [""]
        for cell in re.findall(r"^\| (`[^|]*) \|", body, re.MULTILINE):
            names = re.findall(r"`([\w.]+)`", cell)
            keys |= {f"{section}.{name}".lstrip(".") for section in sections for name in names}
    return keys


EXAMPLES = dict(yaml_examples())
COMPLETE = [place for place, example in EXAMPLES.items() if is_complete(example)]


def test_the_reference_and_the_reader_have_the_same_keys():
    keys = keys_of_the_reader()
    assert {"grid", "physics.les.model", "boundaries.*.heat_flux", "parallel.gpu_aware_mpi"} <= keys
    assert keys_of_the_reference() == keys


def test_the_reference_has_a_complete_example():
    assert any(place.startswith("case-reference.md") for place in COMPLETE)


@pytest.mark.parametrize("place", COMPLETE)
def test_a_complete_example_passes_the_check(skewflow, place):
    (skewflow.folder / "cases").symlink_to(ROOT / "cases")
    (skewflow.folder / "grids").symlink_to(ROOT / "cases/grids")
    if "rib.msh" in EXAMPLES[place]:
        tutorial = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
        (skewflow.folder / "rib.geo").write_text(re.search(r"```text\n(Point.*?)```", tutorial, re.DOTALL)[1])
        if not shutil.which("gmsh"):
            pytest.skip("needs Gmsh")
        subprocess.run(["gmsh", "-2", "rib.geo"], cwd=skewflow.folder, check=True, capture_output=True)
    skewflow("check", skewflow.write(EXAMPLES[place]))


@pytest.mark.parametrize("place", [place for place in EXAMPLES if place not in COMPLETE])
def test_an_excerpt_is_valid_yaml(place):
    assert yaml.safe_load(EXAMPLES[place])


@pytest.mark.parametrize("case", sorted(ROOT.glob("cases/**/*.yaml")), ids=lambda path: path.name)
def test_a_shipped_case_passes_the_check(skewflow, case):
    # `check` refuses a grid that the machine at hand has no memory for.
    coarser = ["--set", "constants.n=48"] if case.stem.endswith("_gpu") else []
    skewflow("check", case, *coarser)


def test_troubleshooting_quotes_messages_that_exist():
    files = [path for folder in ("src", "scripts", "cmake") for path in (ROOT / folder).rglob("*") if path.is_file()]
    sources = "".join(path.read_text(encoding="utf-8", errors="replace") for path in files)
    sources = re.sub(r'"\s*\n\s*"', "", sources)  # a literal that goes on in the next line
    page = (ROOT / "docs/troubleshooting.md").read_text(encoding="utf-8")
    cells = re.findall(r"^\| (`[^|]*) \|", page, re.MULTILINE)
    quotes = [part for cell in cells for quote in re.findall(r"`([^`]+)`", cell) for part in quote.split(" ... ")]
    assert quotes
    assert [quote for quote in quotes if quote not in sources] == []
