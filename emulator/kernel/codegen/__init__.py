"""Writes the LLVM IR of a `Program`. Start at `scan_module`."""
