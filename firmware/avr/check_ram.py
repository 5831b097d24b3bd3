"""Fails if an AVR image's variables and deepest stack could pass the chip's RAM.

An AVR has no memory protection: a stack that reaches the buffers shows as wrong colours. The
depth is bounded from the disassembly, so code whose depth cannot be read there is refused.
"""

import argparse
import re
import subprocess
import sys
from dataclasses import dataclass, field

FUNCTION = re.compile(r"^([0-9a-f]+) <(.+)>:$")
INSTRUCTION = re.compile(r"^\s+[0-9a-f]+:\t(\w+)\s*([^;]*?)\s*(?:;\s*(0x[0-9a-f]+)?.*)?$")
STACK_POINTER_LOW = "r28, 0x3d"


@dataclass
class Function:
    frame: int = 0
    calls: set[str] = field(default_factory=set)
    jumps: set[str] = field(default_factory=set)


class Unbounded(Exception):
    """The code does something whose use of the stack cannot be known."""


def read_functions(listing: str) -> dict[str, Function]:
    functions: dict[str, Function] = {}
    lines = listing.splitlines()
    starts = {int(start[1], 16): start[2] for start in map(FUNCTION.match, lines) if start}

    def function_at(address: str | None) -> str:
        return starts[max(start for start in starts if start <= int(address or "0", 16))]

    name, function, in_prologue = "", Function(), False
    for line in lines:
        if start := FUNCTION.match(line):
            name, function, in_prologue = start[2], Function(), False
            functions[name] = function
        elif instruction := INSTRUCTION.match(line):
            operation, operands, target = instruction.groups()
            if operation == "push":
                function.frame += 1
            elif operation == "in" and operands.endswith("0x3d"):
                if operands != STACK_POINTER_LOW:
                    raise Unbounded(f"{name} moves the stack pointer outside its prologue")
                in_prologue = True
            elif operation == "out" and operands.startswith("0x3d"):
                in_prologue = False
            elif in_prologue and operation in ("sbiw", "subi", "sbci"):
                register, amount = operands.split(", ")
                function.frame += int(amount, 0) * {"r28": 1, "r29": 256}.get(register, 0)
            elif operation in ("icall", "eicall"):
                raise Unbounded(f"{name} calls through a pointer")
            elif operation in ("call", "rcall"):
                function.calls.add(function_at(target))
            elif operation in ("jmp", "rjmp"):
                function.jumps.add(function_at(target))
    return functions


def deepest(functions: dict[str, Function], return_address: int, path: tuple[str, ...]) -> int:
    """The most stack that the last function of `path` uses, with all that it calls."""
    name = path[-1]
    if name in path[:-1]:
        raise Unbounded(f"{name} is recursive")
    function = functions[name]
    # A jump to the reset vector starts a new stack, and one to a function on the path is a loop.
    jumps = function.jumps - {"__vectors", *path}
    depths = [deepest(functions, return_address, (*path, to)) for to in jumps]
    depths += [
        return_address + deepest(functions, return_address, (*path, to)) for to in function.calls
    ]
    return function.frame + max(depths, default=0)


def output_of(*command: str) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("elf")
    parser.add_argument("--ram", type=int, required=True, help="bytes")
    parser.add_argument(
        "--return-address", type=int, required=True, help="bytes that a call pushes"
    )
    args = parser.parse_args()

    _text, data, bss = output_of("avr-size", args.elf).splitlines()[1].split()[:3]
    variables = int(data) + int(bss)
    try:
        functions = read_functions(output_of("avr-objdump", "-d", "--no-show-raw-insn", args.elf))
        handlers = [name for name in functions if name.startswith("__vector_")]
        main_depth, *handler_depths = (
            args.return_address + deepest(functions, args.return_address, (name,))
            for name in ["main", *handlers]
        )
    except Unbounded as cause:
        sys.exit(f"The stack's depth cannot be bounded: {cause}.")

    # Handlers do not nest.
    stack = main_depth + max(handler_depths, default=0)
    summary = f"{variables} bytes of variables and at most {stack} of stack, in {args.ram} of RAM"
    if variables + stack > args.ram:
        sys.exit(f"{summary}: lower the board's capacity in firmware/link/src/avr.rs.")
    print(summary, file=sys.stderr)


if __name__ == "__main__":
    main()
