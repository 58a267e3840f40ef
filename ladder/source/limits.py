"""Limits on input, far above real use, so that a runaway file is refused quickly."""

FILE_BYTES = 64 * 2**20
CSV_BYTES = 512 * 2**20
YAML_DEPTH = 100
XML_DEPTH = 200
XML_ELEMENTS = 2_000_000
ALIAS_NODES = 1_000_000  # YAML nodes that aliases may add to one file
EXPRESSION_DEPTH = 128
CONDITION_TERMS = 5_000  # contacts and operators that feed one coil or pin of an imported diagram
NESTING = 48  # branches, blocks and subroutines inside one another; also types
ARRAY_ELEMENTS = 100_000  # values in one array or structure
WHY_STEPS = 50_000  # of a scenario. `why` keeps the whole state of the plant at each.
EXPANSION = 1_000_000  # elements and values, with every call written out
MOST_SCANS = 10**13  # in one run
