"""Warns of two coils that are interlocked only by last scan's values, so both can turn on at once.

- [up and not down_rep, coil: raise]       - [up and not lower, coil: raise]
- [down and not up_rep, coil: lower]       - [down and not raise, coil: lower]
- [raise, coil: up_rep]
- [lower, coil: down_rep]
warns                                      is quiet
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from ladder.analysis.checks.bdd import ALWAYS, NEVER, Bdd, TooComplexError
from ladder.analysis.checks.cross_reference import CrossReference, place_name
from ladder.analysis.checks.symbolic_power import UNKNOWN, powers
from ladder.model.elements import Coil, CoilKind
from ladder.model.expressions import Edge, Expr, Op
from ladder.model.plant import Rung

State = tuple[str, bool]  # a tag and its value
_MOST_REPEATERS = 3  # relays that copy a coil's state, on the way to the one that it locks out
_MOST_TAGS = 40
_SCANS = 3


class _Drive(NamedTuple):
    order: int
    rung: Rung
    coil: Coil
    power: Expr


def check(xref: CrossReference) -> None:
    drives: dict[str, list[_Drive]] = defaultdict(list)
    reached = ((rung, e, power) for rung in xref.circuit.rungs for e, power in powers(rung))
    for order, (rung, element, power) in enumerate(reached):
        if isinstance(element, Coil) and (name := place_name(element.target)):
            drives[name].append(_Drive(order, rung, element, power))
    drives = {n: each for n, each in drives.items() if len(each) == len(xref.own_writes[n])}
    locks, reported = _lockouts(drives), set[str]()
    for first, locked in locks.items():
        for second, between in locked.items():
            if first in locks.get(second, ()) and not {first, second} & reported:
                repeaters = [*between, *locks[second][first]]
                if _pick_up_together(drives, first, second, repeaters):
                    reported.update((first, second, *repeaters))
                    _warn(xref, drives[first][0], drives[second][0], first, second)


def _warn(xref: CrossReference, upper: _Drive, lower: _Drive, first: str, second: str) -> None:
    message = (
        f"{first} in {upper.rung} and {second} in {lower.rung} lock each other out only through"
        " contacts that still hold the last scan's value, so both can turn on in the same scan"
    )
    rungs, hint = [upper.rung, lower.rung], f"add `not {first}` to this rung"
    tags = xref.tags_of([upper.coil.target, lower.coil.target])
    xref.warn("stale-lockout", lower.coil.target.span, message, [*rungs, *tags], hint)


def _lockouts(drives: dict[str, list[_Drive]]) -> dict[str, dict[str, tuple[str, ...]]]:
    """For each coil, the coils that it blocks once it has been on a while, with the repeaters."""
    repeats: dict[State, list[State]] = defaultdict(list)
    blocks: dict[State, list[str]] = defaultdict(list)
    for name, each in drives.items():
        if len(each) == 1 and each[0].coil.kind in (CoilKind.COIL, CoilKind.NEGATED):
            for powered in (False, True):
                for cause in _forcing(each[0].power, powered, "", {}) or ():
                    repeats[cause].append((name, powered == (each[0].coil.kind is CoilKind.COIL)))
        picks = [d for d in each if d.coil.kind is not CoilKind.RESET]
        stops = (_forcing(d.power, d.coil.kind is CoilKind.NEGATED, name, {}) for d in picks)
        for cause in _common(stops) or ():
            blocks[cause].append(name)
    found: dict[str, dict[str, tuple[str, ...]]] = {}
    for name in drives:
        found[name], paths = {}, dict[State, tuple[str, ...]]({(name, True): ()})
        for state in (pending := list(paths)):
            for other in blocks[state]:
                # A coil that this one merely switches off is its repeater, not its rival.
                if other != name and other not in paths[state]:
                    found[name].setdefault(other, paths[state])
            for follower in repeats[state] if len(paths[state]) < _MOST_REPEATERS else ():
                if follower not in paths and len(paths) < _MOST_TAGS:
                    paths[follower] = (*paths[state], follower[0])
                    pending.append(follower)
    return found


def _forcing(
    expr: Expr, value: bool, down: str, seen: dict[tuple[Expr, bool], set[State] | None]
) -> set[State] | None:
    """The contacts each of which alone gives `expr` that value; None if tag `down` does."""
    if (expr, value) in seen:
        return seen[expr, value]
    found: set[State] | None = set()
    if isinstance(expr, Op) and expr.name == "not":
        found = _forcing(expr.args[0], not value, down, seen)
    elif isinstance(expr, Op) and expr.name in ("and", "or"):
        parts = [_forcing(arg, value, down, seen) for arg in expr.args]
        if value == (expr.name == "and"):
            found = _common(parts)
        else:
            found = None if None in parts else set().union(*filter(None, parts))
    elif isinstance(expr, Edge) and not value:
        found = _forcing(expr.arg, not expr.rising, down, seen)
    elif (name := place_name(expr)) and name != UNKNOWN:
        found = None if (name, value) == (down, False) else {(name, value)}
    seen[expr, value] = found
    return found


def _common(parts: Iterable[set[State] | None]) -> set[State] | None:
    sets = [part for part in parts if part is not None]
    return set.intersection(*sets) if sets else None


def _pick_up_together(
    drives: dict[str, list[_Drive]], first: str, second: str, repeaters: list[str]
) -> bool:
    """Whether both can be on in the first few scans, by symbolic execution of their rungs."""
    involved = list(dict.fromkeys([first, second, *repeaters]))
    with suppress(TooComplexError):
        # A quick test with these rungs alone clears most interlocks.
        if not _can_both_be_on(drives, involved, contacts_hold=False):
            return False
    for name in involved:
        for drive in drives[name]:
            contacts = (n for n in _contacts(drive.power) if n in drives and n not in involved)
            involved += list(dict.fromkeys(contacts))[: max(_MOST_TAGS - len(involved), 0)]
    with suppress(TooComplexError):
        return _can_both_be_on(drives, involved, contacts_hold=True)
    return False


def _can_both_be_on(drives: dict[str, list[_Drive]], tags: list[str], contacts_hold: bool) -> bool:
    """About the first two of `tags`. Other contacts hold for a scan, or else only for a rung."""
    logic = Bdd()
    logic.known |= dict.fromkeys(tags, NEVER)
    for _ in range(_SCANS):
        logic.scan += 1
        for drive in sorted(drive for name in tags for drive in drives[name]):
            logic.scan += not contacts_hold
            _energise(logic, drive)
        if logic.is_possible(logic.both(logic.known[tags[0]], logic.known[tags[1]])):
            return True
    return False


def _energise(logic: Bdd, drive: _Drive) -> None:
    name = str(place_name(drive.coil.target))
    if_on, if_off = {
        CoilKind.COIL: (ALWAYS, NEVER),
        CoilKind.NEGATED: (NEVER, ALWAYS),
        CoilKind.SET: (ALWAYS, logic.known[name]),
        CoilKind.RESET: (NEVER, logic.known[name]),
    }[drive.coil.kind]
    logic.known[name] = logic.choose(logic.of(drive.power), if_on, if_off)


def _contacts(power: Expr) -> Iterator[str]:
    pending, seen = [power], set()
    while pending:
        if (expr := pending.pop()) not in seen:
            seen.add(expr)
            pending += expr.args if isinstance(expr, Op) else ()
            yield place_name(expr) or UNKNOWN
