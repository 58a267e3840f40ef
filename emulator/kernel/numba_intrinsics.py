"""Gives numba code raw loads, stores and calls by address.

Arrays would tie the compiled loop to numba's runtime, and then it could not be loaded without it.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from emulator.kernel.aligned_memory import BLOCK
from emulator.kernel.loop_context import LoopContext

_VOID, _BYTE, _WORD = ir.VoidType(), ir.IntType(8), ir.IntType(64)
_BLOCK = ir.VectorType(_WORD, BLOCK // 8)
_OPTIONS = {"error_model": "numpy", "no_cpython_wrapper": True, "_nrt": False}

_Function = TypeVar("_Function", bound=Callable[..., Any])


def helper(function: _Function) -> _Function:
    """A function that only compiled code calls."""
    compiler = numba.njit(no_cfunc_wrapper=True, forceinline=True, **_OPTIONS)
    return cast(_Function, compiler(function))


def compile_entry(function: Callable[[Any, Any], None]) -> Any:
    """Compile a C function that takes the addresses of a LoopContext and of the state."""
    signature = numba.void(numba.from_dtype(np.dtype(LoopContext)), types.voidptr)
    return numba.cfunc(signature, **_OPTIONS)(function)


def _instruction(result: Any, arity: int) -> Callable[[Callable[..., Any]], Any]:
    """Makes a numba function of integers from one that writes its IR."""

    def define(write: Callable[..., Any]) -> Any:
        def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            value = write(builder, *args)
            return context.get_dummy_value() if value is None else value

        typed = result(*[types.int64] * arity), lower
        by_arity: dict[int, Callable[..., Any]] = {
            1: lambda context, a: typed,
            2: lambda context, a, b: typed,
            3: lambda context, a, b, c: typed,
        }
        return intrinsic(by_arity[arity])

    return define


def _load(builder: Any, address: Any, type: Any) -> Any:
    return builder.load(builder.inttoptr(address, type.as_pointer()), align=1)


def _store(builder: Any, address: Any, value: Any) -> None:
    builder.store(value, builder.inttoptr(address, value.type.as_pointer()), align=1)


@_instruction(types.int64, 1)
def get64(builder: Any, address: Any) -> Any:
    return _load(builder, address, _WORD)


@_instruction(types.void, 2)
def put64(builder: Any, address: Any, value: Any) -> None:
    _store(builder, address, value)


@_instruction(types.CPointer(types.int32), 1)
def int32s(builder: Any, address: Any) -> Any:
    return builder.inttoptr(address, ir.IntType(32).as_pointer())


@_instruction(types.CPointer(types.int64), 1)
def int64s(builder: Any, address: Any) -> Any:
    return builder.inttoptr(address, _WORD.as_pointer())


@_instruction(types.int64, 1)
def get8(builder: Any, address: Any) -> Any:
    return builder.zext(_load(builder, address, _BYTE), _WORD)


@_instruction(types.void, 2)
def put8(builder: Any, address: Any, value: Any) -> None:
    _store(builder, address, builder.trunc(value, _BYTE))


@_instruction(types.int64, 1)
def lowest_bit(builder: Any, bits: Any) -> Any:
    return builder.cttz(bits, ir.IntType(1)(0))


@_instruction(types.void, 3)
def copy(builder: Any, to: Any, source: Any, size: Any) -> None:
    pointer = _BYTE.as_pointer()
    memcpy = builder.module.declare_intrinsic("llvm.memcpy", [pointer, pointer, _WORD])
    ends = [builder.inttoptr(address, pointer) for address in (to, source)]
    builder.call(memcpy, [*ends, size, ir.IntType(1)(0)])


@_instruction(types.boolean, 3)
def block_differs(builder: Any, a: Any, b: Any, mask: Any) -> Any:
    """Whether two blocks differ where a third has ones."""
    left, right, ones = (_load(builder, address, _BLOCK) for address in (a, b, mask))
    words = builder.icmp_unsigned("!=", builder.and_(builder.xor(left, right), ones), _BLOCK(None))
    flags = builder.bitcast(words, ir.IntType(_BLOCK.count))
    return builder.icmp_unsigned("!=", flags, flags.type(0))


@_instruction(types.void, 2)
def call(builder: Any, code: Any, argument: Any) -> None:
    _call(builder, code, argument)


@intrinsic  # type: ignore[untyped-decorator]
def call_loop(typing_context: Any, code: Any, ctx: Any, state: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        _call(builder, *args)
        return context.get_dummy_value()

    return types.void(types.int64, ctx, types.int64), lower


def _call(builder: Any, code: Any, *arguments: Any) -> None:
    function = ir.FunctionType(_VOID, [argument.type for argument in arguments])
    builder.call(builder.inttoptr(code, function.as_pointer()), arguments)


def replaceable(name: str) -> Any:
    """A function of a pointer and two numbers. It returns 0, unless linking replaces it."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        function = builder.module.globals.get(name)
        if function is None:
            type = ir.FunctionType(_WORD, [arg.type for arg in args])
            function = ir.Function(builder.module, type, name)
            function.linkage = "weak"
            ir.IRBuilder(function.append_basic_block()).ret(_WORD(0))
        return builder.call(function, args)

    typed = types.int64(types.voidptr, types.int64, types.int64), lower
    return intrinsic(lambda context, pointer, a, b: typed)
