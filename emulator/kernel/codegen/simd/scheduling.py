"""Orders the work of a SIMD scan: LUTs into stages and groups, and the inputs within a group."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from emulator.kernel.codegen.simd.lut_mapping import LutMapping

_PASSES = 3


class Stage(NamedTuple):
    scalars: list[int]  # first these, one by one
    groups: list[list[int]]  # then these LUTs, one group to a vector


def schedule(luts: LutMapping, lanes: int) -> list[Stage]:
    """As few stages as the critical path allows. Each needs only the results of earlier ones.

    LUTs that can wait are spread evenly over them in the order of the rungs, so that groups are
    full and the results of neighbouring rungs share a page.
    """
    tables = luts.tables
    needs: dict[int, Collection[int]] = {at: luts.nodes[at].args for at in luts.scalars}
    needs |= {at: lut.inputs for at, lut in tables.items()}
    users: dict[int, list[int]] = defaultdict(list)
    missing = dict.fromkeys(needs, 0)
    chain: dict[int, int] = {}  # LUTs in the longest chain that starts here
    for at in sorted(needs, reverse=True):
        chain[at] = (at in tables) + max((chain[user] for user in users[at]), default=0)
        for need in set(needs[at]):
            if need in needs and not (at not in tables and luts.nodes[need].op == "const"):
                users[need].append(at)
                missing[at] += 1

    ready_scalars: list[int] = []
    ready_lookups: list[int] = []

    def ready(at: int) -> None:
        heappush(ready_lookups if at in tables else ready_scalars, at)

    def done(at: int) -> None:
        for user in users[at]:
            missing[user] -= 1
            if not missing[user]:
                ready(user)

    for at in [at for at, count in missing.items() if not count]:
        ready(at)
    found, left, to_do = [], max(chain.values(), default=0), len(tables)
    while ready_scalars or ready_lookups:
        scalars = []
        while ready_scalars:
            scalars.append(at := heappop(ready_scalars))
            done(at)
        waiting = sorted(ready_lookups, key=lambda at: (chain[at] < left, at))
        urgent = sum(chain[at] >= left for at in waiting)
        share = min(len(waiting) // lanes, -(-to_do // (max(left, 1) * lanes)))
        count = lanes * max(-(-urgent // lanes), share, 1)
        ready_lookups[:] = sorted(waiting[count:])
        # A group costs as much as its widest LUT, and less if its rungs are neighbours.
        taken = sorted(waiting[:count], key=lambda at: (-len(tables[at].inputs), at))
        for at in taken:
            done(at)
        found.append(Stage(scalars, [taken[n : n + lanes] for n in range(0, len(taken), lanes)]))
        left, to_do = left - 1, to_do - len(taken)
    return found


def order_inputs(
    inputs: Sequence[Sequence[int]], pages: Mapping[int, int]
) -> list[list[int | None]]:
    """Each LUT's inputs in their best order, with None at an unused position.

    The nth inputs of all the LUTs are gathered together, at the cost of one shuffle for each page
    that they lie in. A LUT takes its inputs in any order, so those from one page share a position.
    """
    count = max(map(len, inputs))
    rows = [[None] * (count - len(some)) + sorted(some, key=pages.__getitem__) for some in inputs]
    page_of: dict[int | None, int | None] = {None: None} | dict(pages)
    readers = [Counter(page_of[at] for at in column) for column in zip(*rows, strict=True)]

    def cost(slot: int, page: int | None) -> float:
        """Highest for a page that few lanes read here, since moving those saves a shuffle."""
        return 0 if page is None else 1 / (1 + readers[slot][page])

    for _ in range(_PASSES):
        for row in rows:
            for slot, at in enumerate(row):
                readers[slot][page_of[at]] -= 1
            for a in range(count):
                for b in range(a):
                    x, y = page_of[row[a]], page_of[row[b]]
                    if cost(a, y) + cost(b, x) < cost(a, x) + cost(b, y):
                        row[a], row[b] = row[b], row[a]
            for slot, at in enumerate(row):
                readers[slot][page_of[at]] += 1
    return rows
