"""Compiles a plant to machine code and runs one instance of it. Start at `engine`.

    IR -> planning -> translation -> program -> codegen -> machine_code

`scan_loop`, compiled by numba, calls that code, feeds in inputs, records changes and skips idle
scans.
"""
