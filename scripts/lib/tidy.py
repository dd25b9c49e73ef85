"""Runs clang-tidy on the named C++ files: tidy.py BUILD_FOLDER JOBS FILE...

Nearly all of clang-tidy's time goes into library headers, so the files of a part, such as src/flow with its
subfolders, are checked as one unit.
Files whose private names clash are moved to a further unit.
"""

import json
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from itertools import groupby
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
GCC_ONLY = ("-fno-tree-pre", "-fvect-cost-model", "--param")
PARSE_ONLY = "--checks=-*,misc-unused-alias-decls"  # clang-tidy wants at least one check


def compiler_flags(build: Path) -> list[str]:
    """The flags of the solver's tests, which see every header of the project, and the headers of every library."""
    commands = json.loads((build / "compile_commands.json").read_text())
    command = next(
        entry["command"] for part in ("solver_tests", "skewflow_flow") for entry in commands if part in entry["command"]
    )
    words = shlex.split(command)
    flags = [word for word in words[1 : words.index("-o")] if not word.startswith(GCC_ONLY)]
    libraries = {folder for entry in commands for folder in re.findall(r'-isystem ("[^"]+"|\S+)', entry["command"])}
    return [*flags, *("-isystem" + folder.strip('"') for folder in sorted(libraries)), "-w"]


def tidy(files: list[Path], flags: list[str], *options: str) -> "subprocess.CompletedProcess[str]":
    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as unit:
        unit.writelines(f'#include "{file}"  // NOLINT(bugprone-suspicious-include)\n' for file in files)
        unit.flush()
        command = ["clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", *options, unit.name, "--", *flags]
        return subprocess.run([*command, "-ferror-limit=0"], capture_output=True, text=True)


def findings(files: list[Path], flags: list[str]) -> str:
    if len(files) > 1 and (parsed := tidy(files, flags, PARSE_ONLY)).returncode:
        named = set(re.findall(r"^(.+?):\d+:\d+: error:", parsed.stdout, re.MULTILINE))
        moved = [file for file in files[1:] if str(file) in named] or files[len(files) // 2 :]
        return findings([file for file in files if file not in moved], flags) + findings(moved, flags)
    checked = tidy(files, flags)
    return (checked.stdout or checked.stderr or f"clang-tidy crashed on {files}\n") if checked.returncode else ""


def part_of(file: Path) -> tuple[str, ...]:
    return file.parent.relative_to(ROOT).parts[:2]


def main() -> int:
    build, jobs, *names = sys.argv[1:]
    flags = compiler_flags(Path(build))
    files = sorted((Path(name).resolve() for name in names), key=lambda file: (part_of(file), file))
    parts = sorted((list(group) for _, group in groupby(files, key=part_of)), key=len, reverse=True)
    with ThreadPoolExecutor(int(jobs)) as pool:
        report = "".join(pool.map(lambda part: findings(part, flags), parts))
    print(report, end="")
    return 1 if report else 0


if __name__ == "__main__":
    sys.exit(main())
