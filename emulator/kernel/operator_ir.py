"""Translates netlist operators to LLVM IR, with the results of `ladder.reference.arithmetic`.

IR is written as text: llvmlite's builder objects would take longer than compiling the result.
"""

import struct
from collections.abc import Sequence

from ladder.lowering.netlist import AGE, Node, NodeType
from ladder.model.expressions import COMPARISONS, LOGIC, SHIFTS
from ladder.model.literals import single
from ladder.model.types import Type, Value

_C_NAMES = {name: name for name in ("sin", "cos", "tan", "asin", "acos", "atan")}
_C_NAMES |= {"ln": "log", "log": "log10", "exp": "exp", "expt": "pow", "mod": "fmod"}
_PREDICATES = dict(zip(COMPARISONS, ("eq", "ne", "lt", "le", "gt", "ge"), strict=True))
_UNPREDICTABLE = "!unpredictable !{}"
_ARITHMETIC = {"+": "add", "-": "sub", "*": "mul"}

# LLVM declares its own intrinsics. `nobuiltin` stops it folding these calls with its own maths.
DECLARATIONS = "".join(
    f"declare double @{name}(double{', double' * (name in ('pow', 'fmod'))}) nobuiltin nounwind\n"
    for name in _C_NAMES.values()
)


def stored_type(type: NodeType) -> Type:
    """A timer's age is stored as an unsigned count."""
    return Type.UDINT if type is AGE else type


def ir_type(type: Type) -> str:
    return ("float" if type is Type.REAL else "double") if type.is_real else f"i{type.bits}"


def ir_constant(value: Value, type: Type) -> str:
    if not type.is_real:
        return str(int(value))
    exact = single(float(value)) if type is Type.REAL else float(value)
    return "0x" + struct.pack(">d", exact).hex()


class IrBuilder:
    """Collects the body of a function. Values are IR operands, and a BOOL is an `i1`."""

    def __init__(self, prefix: str = "v") -> None:
        self._prefix = prefix  # of the names of its values
        self.lines: list[str] = []

    def emit(self, instruction: str) -> str:
        name = f"%{self._prefix}{len(self.lines)}"
        self.lines.append(f"{name} = {instruction}")
        return name

    def opaque(self, pointer: str) -> str:
        """The same pointer, hidden from the optimiser so that it stays in a register."""
        slot = self.emit("alloca ptr")
        self.lines.append(f"store volatile ptr {pointer}, ptr {slot}")
        return self.emit(f"load volatile ptr, ptr {slot}")

    def intrinsic(self, name: str, type: str, *args: str) -> str:
        return self.emit(f"call {type} @llvm.{name}({', '.join(f'{type} {a}' for a in args)})")

    def select(self, condition: str, if_true: str, if_false: str, type: Type) -> str:
        """Marked, or LLVM would turn it into a branch inside a loop."""
        t = ir_type(type)
        return self.emit(f"select i1 {condition}, {t} {if_true}, {t} {if_false}, {_UNPREDICTABLE}")

    def compare(self, op: str, a: str, b: str, type: Type) -> str:
        predicate = _PREDICATES[op]
        if type.is_real:
            on_nan = "u" if op == "<>" else "o"  # only <> is true of a NaN
            return self.emit(f"fcmp {on_nan}{predicate} {ir_type(type)} {a}, {b}")
        sign = "" if op in ("=", "<>") else "s" if type.is_signed else "u"
        return self.emit(f"icmp {sign}{predicate} {ir_type(type)} {a}, {b}")

    def convert(self, value: str, source: Type, type: Type) -> str:
        old, new = ir_type(source), ir_type(type)
        if old == new:
            return value
        if type is Type.BOOL:
            return self.compare("<>", value, ir_constant(0, source), source)
        if source.is_real and not type.is_real:
            whole = self.intrinsic("rint", "double", self.convert(value, source, Type.LREAL))
            sign = "s" if type.is_signed else "u"
            return self.emit(f"call {new} @llvm.fpto{sign}i.sat(double {whole})")
        if source.is_real:
            cast = "fpext" if type is Type.LREAL else "fptrunc"
        elif type.is_real:
            cast = "sitofp" if source.is_signed else "uitofp"
        else:
            cast = "trunc" if type.bits < source.bits else "sext" if source.is_signed else "zext"
        return self.emit(f"{cast} {old} {value} to {new}")

    def evaluate(self, node: Node, args: Sequence[str], types: Sequence[Type], scan: int) -> str:
        """As `operate`, and also the nodes that keep time. `scan` is the scan time."""
        a = args[0]
        match node.op:
            case "tick":
                running = self.emit(f"icmp ult i32 {a}, {node.value}")
                return self.emit(f"add i32 {a}, {self.emit(f'zext i1 {running} to i32')}")
            case "reached":
                return self.emit(f"icmp uge i32 {a}, {node.value}")
            case "elapsed":
                wide = self.convert(a, Type.UDINT, Type.LINT)
                return self._as_time(self.emit(f"mul i64 {wide}, {scan}"))
            case "since":
                return self._as_time(self.emit(f"sub i64 {args[1]}, {a}"))
            case "advance":
                return self.emit(f"add i64 {a}, {scan}")
            case "gap":
                wides = [self.convert(arg, types[0], Type.LINT) for arg in args]
                return self.emit(f"sub i64 {', '.join(wides)}") if len(args) == 2 else wides[0]
            case "with_bits":
                return self._with_bits(a, args[1], int(node.value), types[0])
            case "differs":
                old, bits = ir_type(types[0]), f"i{types[0].bits}"
                a, b = (self.emit(f"bitcast {old} {arg} to {bits}") for arg in args)
                return self.emit(f"icmp ne {bits} {a}, {b}")
        return self.operate(node, args, types)

    def _as_time(self, milliseconds: str) -> str:
        capped = self.intrinsic("umin", "i64", milliseconds, str(Type.TIME.high))
        return self.convert(capped, Type.LINT, Type.TIME)

    def operate(self, node: Node, args: Sequence[str], types: Sequence[Type]) -> str:
        """An operator of the language. `types` are those of its `args`."""
        op, type, a = node.op, stored_type(node.type), args[0]
        if op in _PREDICATES:
            return self.compare(op, a, args[1], types[0])
        if op in SHIFTS:
            return self._shift(op, a, args[1], type, types[1])
        match op:
            case "select":
                return self.select(a, args[1], args[2], type)
            case "convert":
                return self.convert(a, types[0], type)
            case "min" | "max":
                second_wins = self.compare("<" if op == "min" else ">", args[1], a, type)
                return self.select(second_wins, args[1], a, type)
            case "bit":
                masked = self.emit(f"and {ir_type(types[0])} {a}, {1 << int(node.value)}")
                return self.convert(masked, types[0], Type.BOOL)
            case "with_bit":
                return self._with_bits(a, args[1], 1 << int(node.value), type)
        return self._on_reals(op, args, type) if type.is_real else self._on_integers(op, args, type)

    def _with_bits(self, word: str, on: str, mask: int, type: Type) -> str:
        t = ir_type(type)
        rest = self.emit(f"and {t} {word}, {~mask % (1 << type.bits)}")
        bits = self.emit(f"and {t} {self.emit(f'sext i1 {on} to {t}')}, {mask}")
        return self.emit(f"or {t} {rest}, {bits}")

    def _on_integers(self, op: str, args: Sequence[str], type: Type) -> str:
        t, a = ir_type(type), args[0]
        match op:
            case "not":
                return self.emit(f"xor {t} {a}, -1")
            case "neg":
                return self.emit(f"sub {t} 0, {a}")
            case "abs":
                negative = self.compare("<", a, "0", type)
                return self.select(negative, self._on_integers("neg", args, type), a, type)
            case "/" | "mod":
                return self._divide(op, a, args[1], type)
        return self.emit(f"{op if op in LOGIC else _ARITHMETIC[op]} {t} {a}, {args[1]}")

    def _divide(self, op: str, a: str, b: str, type: Type) -> str:
        """The processor traps on x / 0, and on the lowest number over -1."""
        assert type.is_signed
        t, instruction = ir_type(type), "sdiv" if op == "/" else "srem"
        if not b.startswith("%") and int(b) not in (0, -1):
            return self.emit(f"{instruction} {t} {a}, {b}")
        traps = self.emit(f"icmp ule {t} {self.emit(f'add {t} {b}, 1')}, 1")
        result = self.emit(f"{instruction} {t} {a}, {self.select(traps, '1', b, type)}")
        if op == "mod":
            return result
        return self.select(traps, self.emit(f"mul {t} {a}, {b}"), result, type)

    def _shift(self, op: str, word: str, count: str, type: Type, count_type: Type) -> str:
        t, places = ir_type(type), self.convert(count, count_type, type)
        if op in ("rol", "ror"):
            return self.intrinsic("fshl" if op == "rol" else "fshr", t, word, word, places)
        inside = self.emit(f"icmp ult {ir_type(count_type)} {count}, {type.bits}")
        shifted = self.emit(f"{'shl' if op == 'shl' else 'lshr'} {t} {word}, {places}")
        return self.select(inside, shifted, "0", type)

    def _on_reals(self, op: str, args: Sequence[str], type: Type) -> str:
        t, a = ir_type(type), args[0]
        if op in _ARITHMETIC:
            return self.emit(f"f{_ARITHMETIC[op]} {t} {a}, {args[1]}")
        if op == "neg":
            return self.emit(f"fneg {t} {a}")
        if op in ("abs", "sqrt"):
            return self.intrinsic("fabs" if op == "abs" else op, t, a)
        result = self.emit(f"fdiv {t} {a}, {args[1]}") if op == "/" else self._as_c(op, args, type)
        if op in ("/", "mod"):
            return self.select(self.compare("=", args[1], "0.0", type), "0.0", result, type)
        return result

    def _as_c(self, op: str, args: Sequence[str], type: Type) -> str:
        wide = ", ".join(f"double {self.convert(arg, type, Type.LREAL)}" for arg in args)
        name = "llvm.trunc" if op == "trunc" else _C_NAMES[op]
        return self.convert(self.emit(f"call double @{name}({wide})"), Type.LREAL, type)
