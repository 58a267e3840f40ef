"""Making this process compile for a plainer processor than it has, or stand in for a finer one."""

from uuid import uuid4

import pytest

from emulator.kernel import compiled_plant, jit
from emulator.kernel.codegen.simd import avx
from emulator.kernel.planning import thresholds

# What Intel's manual says that vpermb does, in IR that any processor can run.
_VPERMB = """
define internal <64 x i8> @vpermb(<64 x i8> %source, <64 x i8> %index) noinline {
start:
  br label %lane
lane:
  %at = phi i8 [0, %start], [%next, %lane]
  %so_far = phi <64 x i8> [zeroinitializer, %start], [%result, %lane]
  %place = extractelement <64 x i8> %index, i8 %at
  %low = and i8 %place, 63
  %byte = extractelement <64 x i8> %source, i8 %low
  %result = insertelement <64 x i8> %so_far, i8 %byte, i8 %at
  %next = add i8 %at, 1
  %more = icmp ult i8 %next, 64
  br i1 %more, label %lane, label %done
done:
  ret <64 x i8> %result
}
"""


def use_processor(monkeypatch, name):
    """`generic` or `avx2`."""
    if name == "generic":
        monkeypatch.setenv("RUNGSMITH_CPU", "generic")
    else:
        if not jit.host().has("avx2"):
            pytest.skip("this processor has no AVX2")
        target = jit.Target(jit.host().triple, "x86-64", "+avx2")
        monkeypatch.setattr(jit, "host", lambda: target)


def treat_all_as_relay_logic(monkeypatch):
    """Wherever the rungs need no branch."""
    monkeypatch.setattr(thresholds, "RELAY_SIZE", 1)
    monkeypatch.setattr(thresholds, "BOOLEAN_SHARE", 0)
    monkeypatch.setattr(thresholds, "RELAY_SHARE", 0)


def use_simd_scans(monkeypatch, name):
    """Tuned code is wide for every plant, as for `avx2` or `avx512`. Gives the scans written."""
    if name == "avx2":
        use_processor(monkeypatch, name)
    written = []

    class Noted(avx.Avx2Scan if name == "avx2" else avx.Avx512Scan):
        cycles = 0

        def source(self):
            written.append(self)
            source = super().source()
            if name == "avx2" or jit.host().has("avx512vbmi"):
                return source
            stand_in = f"{self.logic.name}.vpermb"
            text = source.text.replace("llvm.x86.avx512.permvar.qi.512", stand_in)
            return source._replace(text=text + _VPERMB.replace("vpermb", stand_in))

    monkeypatch.setattr(avx, "writer_for", lambda target: Noted)
    treat_all_as_relay_logic(monkeypatch)
    # The cache cannot tell that the choice of code has been tampered with.
    monkeypatch.setattr(compiled_plant.CompiledPlant, "_key", lambda self, kind: uuid4().hex)
    return written
