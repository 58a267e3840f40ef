"""The sizes at which the kernel changes from one kind of code to another. None affects results.

A size of logic counts its operators and operands, as `steps.Cost` does.
"""

# Less logic than this runs whatever its condition, which is quicker than a mispredicted branch.
BRANCH_FROM = 5
BRANCH_FROM_BESIDE_LANES = 40  # the wiring of many instances is better as vectors than as branches
# Up to this size, logic under a condition does not end a stretch of relay logic.
LARGEST_PREDICATED = 100
FEW_CASES = 6  # rungs that test one number are searched in groups of so many

SMALL_ROUTINE = 100  # a subroutine up to this size is inlined at each call
SMALL_BLOCK = 24  # no larger than the code to call it, so always inlined
INLINED_COPIES = 1200  # the size that further copies of any other block may add up to
PROCEDURE_NODES = 1500  # LLVM's compile time grows faster than a function's length
SHORT_PROCEDURE = 40  # nodes. LLVM may inline such a one.
LOOP_NODES = 1000  # a larger scan gains nothing from being copied into the loop

FEWEST_LANES = 12  # instances, for vector lanes to pay
VECTOR_LANES = (64, 32, 16)  # the widest is best, unless many of its lanes would stay empty
LANE_PADDING = 1.3
LANE_SIZE, LANE_VALUES = 4000, 256  # the most logic, and the most values, of a block in lanes

RELAY_SIZE = 2400  # the shortest stretch of relay logic that is worth a netlist
BOOLEAN_SHARE = 0.75  # of such a stretch
RELAY_SHARE = 0.3  # of the plant, in such stretches. Their layout slows the rest of it.

FEW_VALUES = 16  # an array or structure up to this size is copied value by value
COMPARED_BYTES = 1024  # fast-forward compares an array up to this size. Larger ones set a flag.
