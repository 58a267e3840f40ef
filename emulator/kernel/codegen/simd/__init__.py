"""Generates a large plant's scan as SIMD code: 32 rungs at once with AVX2, 64 with AVX-512 VBMI.

Scalar code spends an instruction or two on each contact, and outgrows the instruction cache at some
hundreds of rungs. But most rungs do not depend on their neighbours. So the logic is mapped to
lookup tables (`lut_mapping`), these are grouped into stages (`scheduling`), and each group is
evaluated in one vector (`codegen`). Arithmetic and unusual timers stay scalar, between the stages.
"""
