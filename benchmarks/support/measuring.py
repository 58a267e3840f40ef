"""The size of the run, and timing that shrugs off a busy machine."""

import os
import time

TINY = os.environ.get("RUNGSMITH_BENCH") == "tiny"


def best_time(function, rounds=5, clock=time.perf_counter):
    """The seconds that the quickest of some calls took: noise only ever adds time."""
    times = []
    for _ in range(1 if TINY else rounds):
        started = clock()
        function()
        times.append(clock() - started)
    return min(times)


def in_turns(measure, turns=15):
    """`measure` times each side of a ratio once. Gives each side's quickest time.

    A shared machine's speed drifts over seconds, so both sides have to meet the same spells.
    """
    return [
        min(side) for side in zip(*(measure() for _ in range(1 if TINY else turns)), strict=True)
    ]


def before_and_after(short, long):
    """In turns, where `long` is too long to repeat. Gives the least of `short`, and `long`."""
    before, between = short(), long()
    return before if TINY else min(before, short()), between
