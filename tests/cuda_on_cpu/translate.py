"""usage: translate.py FATBIN NAME DESCRIPTION

Turns the kernel NAME into a shared library, and describes it (or the variable NAME) to the runtime, which calls this.
"""

from __future__ import annotations

import hashlib
import os
import pickle
import re
import subprocess
import sys
from dataclasses import dataclass
from math import prod
from pathlib import Path

import fatbin
from fatbin import FUNCTION, NAME, VARIABLE, Module, Unsupported
from instructions import elements, statement

HERE = Path(__file__).resolve().parent
COMPILE = ["g++", "-std=c++20", "-O1", "-fwrapv", "-ffp-contract=off", "-fno-exceptions", "-fno-plt", "-w", "-fPIC"]
DRIVER_FUNCTIONS = ("vprintf", "__assertfail")

PIECE = re.compile(rf"\s*(?:(?P<brace>[{{}}])|(?P<label>{NAME}):|(?:@(?P<guard>\S+)\s+)?(?P<statement>[^;]+);)")
OPERAND = re.compile(r"\{[^}]*\}|\([^)]*\)|[^,\s][^,]*")


@dataclass
class Variable:
    space: str
    name: str
    size: int
    alignment: int
    initial: bytes


def parse_variable(text: str) -> Variable:
    match = VARIABLE.search(text.strip())
    if not match:
        raise Unsupported(f"the PTX declaration '{text}'")
    size = int(match["bits"]) // 8
    values = [number(value) for value in elements((match["values"] or "").strip())]
    if None in values:
        raise Unsupported(f"an address in the initial value of {match['name']}")
    initial = b"".join((value or 0).to_bytes(8, "little")[:size] for value in values)
    count = 1 if match["count"] is None else int(match["count"] or 0)
    return Variable(match["space"], match["name"], size * count, int(match["align"] or size), initial)


def number(text: str) -> int | None:
    """The bits of a constant."""
    if re.fullmatch(r"0[fFdD][0-9A-Fa-f]+", text):
        return int(text[2:], 16)
    return int(text.rstrip("U"), 0) % 2**64 if re.fullmatch(r"-?(0x[0-9A-Fa-f]+|\d+)U?", text) else None


def identifier(name: str) -> str:
    return name.replace("%", "r_").replace("$", "_S")


class Layout:
    """Variables one after another."""

    def __init__(self) -> None:
        self.size = 0

    def place(self, variable: Variable) -> int:
        offset = -(-self.size // variable.alignment) * variable.alignment
        self.size = offset + variable.size
        return offset


class Kernel:
    """A kernel and all that it calls. The C++ holds none of their names, so it survives a rebuild of the program."""

    def __init__(self, module: Module, name: str) -> None:
        self.module = module
        self.functions = [name]
        self.variables: list[str] = []
        self.shared = Layout()
        self.shared_offsets: dict[str, int] = {}
        self.params: list[tuple[int, int]] = []
        translated = [Function(self, function) for function in self.functions]  # the list grows as calls are met
        self.dynamic_shared = -(-self.shared.size // 16) * 16
        lines = ['#include "device.hpp"', f"constexpr u64 kDynamicShared = {self.dynamic_shared};"]
        lines += [f"{function.signature};" for function in translated] + [function.code for function in translated]
        self.source = "\n".join([*lines, 'extern "C" void kernel() { function0(); }\n'])

    def callee(self, name: str) -> str:
        if name in DRIVER_FUNCTIONS:
            return f"emu::call_{name}"
        if name not in self.module.functions:
            raise Unsupported("a call through a pointer or out of the module")
        return f"function{index(self.functions, name)}"

    def shared_address(self, variable: Variable) -> str:
        if variable.size == 0:
            return "kDynamicShared"
        if variable.name not in self.shared_offsets:
            self.shared_offsets[variable.name] = self.shared.place(variable)
        return f"{self.shared_offsets[variable.name]}ul"

    def address(self, name: str) -> str:
        if name not in self.module.variables:
            raise Unsupported(f"the operand {name}")
        variable = parse_variable(self.module.variables[name])
        if variable.space == "shared":
            return self.shared_address(variable)
        return f"emu::place.variables[{index(self.variables, name)}]"


def index(names: list[str], name: str) -> int:
    if name not in names:
        names.append(name)
    return names.index(name)


class Function:
    """Registers become C++ variables. Local arrays and the arguments of calls go into a frame of local memory."""

    def __init__(self, kernel: Kernel, name: str) -> None:
        self.kernel = kernel
        self.frame = Layout()
        self.symbols: dict[str, str] = {}
        self.labels: list[str] = []
        head, _, body = kernel.module.functions[name].partition("{")
        self.names = set(re.findall(NAME, body))
        self.signature = f"static void {kernel.callee(name)}({', '.join(self.arguments(head))})"
        lines = [self.translate(piece) for piece in PIECE.finditer(body)]
        frame = f"const emu::Frame frame({self.frame.size});" if self.frame.size else ""
        self.code = "\n".join([f"{self.signature} {{ u64 carry = 0; {frame}", *lines])

    def arguments(self, head: str) -> list[str]:
        match = FUNCTION.search(head)
        assert match
        variables = [parse_variable(text) for group in ("result", "params") for text in elements(match[group] or "")]
        if ".entry" not in head:
            self.symbols.update({variable.name: f"argument{n}" for n, variable in enumerate(variables)})
            return [f"u64 argument{n}" for n in range(len(variables))]
        params = Layout()
        for variable in variables:
            self.kernel.params.append((params.place(variable), variable.size))
            self.symbols[variable.name] = f"(emu::kParam + {self.kernel.params[-1][0]})"
        return []

    def word(self, operand: str) -> str:
        if operand in self.symbols:
            return self.symbols[operand]
        if operand.startswith("!"):
            return f"!{self.word(operand[1:])}"
        if (value := number(operand)) is not None:
            return f"{value:#x}ul"
        if special := re.fullmatch(r"%(n?tid|n?ctaid)\.([xyz])", operand):
            return f"emu::place.{special[1]}[{'xyz'.index(special[2])}]"
        return {"%laneid": "emu::place.laneid", "WARP_SZ": "32"}.get(operand) or self.kernel.address(operand)

    def declare(self, text: str) -> str:
        if text.startswith(".pragma"):
            return ""
        if not (declared := re.fullmatch(r"\.reg\s*\.(?:pred|[bsuf](?:8|16|32|64))\s+(.*)", text, re.DOTALL)):
            variable = parse_variable(text)
            shared = variable.space == "shared"
            address = (
                self.kernel.shared_address(variable) if shared else f"frame.address + {self.frame.place(variable)}"
            )
            self.symbols[variable.name] = f"({address})"
            return ""
        registers = []
        for name in elements(declared[1]):
            stem, _, count = name.rstrip(">").partition("<")
            registers += [f"{stem}{n}" for n in range(int(count))] if count else [stem]
        used = {name: f"v{identifier(name)}" for name in registers if name in self.names}
        self.symbols.update(used)
        return " ".join(f"u64 {name} = emu::kPoison;" for name in used.values())

    def instruction(self, text: str) -> str:
        opcode, *rest = text.split(None, 1)
        operands = [operand.strip() for operand in OPERAND.findall("".join(rest))]
        if opcode in ("bra", "bra.uni"):
            return f"goto label{index(self.labels, operands[0])};"
        if opcode in ("call", "call.uni"):
            callee = self.kernel.callee(next(operand for operand in operands if operand[0] != "("))
            arguments = [self.word(name) for operand in operands if operand[0] == "(" for name in elements(operand)]
            return f"{callee}({', '.join(arguments)});"
        return statement(opcode, operands, self.word)

    def translate(self, piece: re.Match[str]) -> str:
        if piece["brace"]:
            return piece["brace"]
        if piece["label"]:
            return f"label{index(self.labels, piece['label'])}:;"
        text = piece["statement"].strip()
        try:
            if text.startswith("."):
                return self.declare(text)
            guard = f"if ({self.word(piece['guard'])}) " if piece["guard"] else ""
            return f"{guard}{{ {self.instruction(text)} }}"
        except Unsupported as error:
            raise Unsupported(f"{error}, in '{' '.join(text.split())}'") from None


def write_whole(path: Path, content: bytes) -> None:
    """Other processes see all of the file or none."""
    draft = path.with_suffix(f".{os.getpid()}")
    draft.write_bytes(content)
    draft.replace(path)


def read_module(path: Path) -> Module:
    parsed = path.with_suffix(".pickle")
    if not parsed.exists():
        write_whole(parsed, pickle.dumps(fatbin.read(path.read_bytes())))
    module: Module = pickle.loads(parsed.read_bytes())
    return module


def compiled(source: str, folder: Path) -> str:
    key = hashlib.sha256(f"{COMPILE}{(HERE / 'device.hpp').read_text()}{source}".encode()).hexdigest()[:24]
    library = folder / f"{key}.so"
    if not library.exists():
        draft = library.with_suffix(f".{os.getpid()}")
        subprocess.run([*COMPILE, f"-I{HERE}", "-shared", "-xc++", "-", "-o", draft], input=source.encode(), check=True)
        draft.replace(library)
    return library.name


def describe(module: Module, name: str, libraries: Path) -> str:
    """Lines of a keyword and its values, which `load_description` in launch.cpp reads."""
    lines, variables = [], [name]
    if name not in module.variables:
        kernel = Kernel(module, name)
        variables = kernel.variables
        lines += [f"param {offset} {size}" for offset, size in kernel.params]
        lines += [f"library {compiled(kernel.source, libraries)}", f"shared {kernel.dynamic_shared}"]
        lines.append(f"registers {module.registers.get(name, 32)}")
        lines.append(f"cooperative {int(bool(re.search('emu::(barrier|ballot|shuffle)', kernel.source)))}")
        if bound := re.search(r"\.(?:max|req)ntid ([\d, ]+)", module.functions[name]):
            lines.append(f"threads {prod(map(int, elements(bound[1])))}")
    for variable in (parse_variable(module.variables[each]) for each in variables):
        lines.append(f"variable {variable.name} {variable.size} {variable.initial.hex() or '00'}")
    return "\n".join(lines) + "\n"


def main() -> None:
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    path, name, description = sys.argv[1:]
    try:
        text = describe(read_module(Path(path)), name, Path(os.environ["CUDA_ON_CPU_KERNELS"]))
    except Unsupported as error:
        sys.exit(f"cuda-on-cpu: not supported: {error}")
    write_whole(Path(description), text.encode())


if __name__ == "__main__":
    main()
