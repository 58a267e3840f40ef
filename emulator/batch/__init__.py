"""Runs many instances of one plant at once. Start at `selection`, `engine` or `fuzzer`.

Where it pays, they are bit-sliced. They then come in blocks of 512, each instance in one lane. In a
block a BOOL is a row of 512 bits, so one vector instruction evaluates a contact for all of them.
Any other value is a row of 512 words.

    netlist -> netlist_builder -> instructions -> memory -> engine (given inputs), fuzzer (random)

Where `cost_model` says that it does not, the `scalar_` modules run each instance on the kernel.
"""
