"""Finds the rungs and tags that can affect some properties, from the model alone.

Whole tags and whole rungs are its units. It only guides a search, and no verdict rests on it.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from ladder.model.elements import Jump, callee, names_written, refs_read, walk_elements
from ladder.model.expressions import refs
from ladder.model.plant import Plant, Property, Rung


class Cone(NamedTuple):
    """A cone of influence in the main program and the field."""

    rungs: set[Rung]
    names: set[str]  # of tags, boxes and instances


def cone_of(plant: Plant, properties: Iterable[Property]) -> Cone:
    """The assumptions count too, because they decide which runs are allowed."""
    writers: dict[str, list[Rung]] = defaultdict(list)
    reads: dict[Rung, set[str]] = {}
    for circuit in filter(None, (plant.main, plant.field)):
        for routine, rungs in [("", circuit.rungs), *circuit.subroutines.items()]:
            for rung in rungs:
                elements = [*walk_elements(rung.elements)]
                reads[rung] = {ref.name for element in elements for ref in refs_read(element)}
                reads[rung].add(_control(routine))
                for element in elements:
                    for name in names_written(element):
                        writers[name].append(rung)
                    if (called := callee(element)) and not called.is_block:
                        writers[_control(called.name)].append(rung)
                    if isinstance(element, Jump):
                        writers[_control(routine)].append(rung)
    cone = Cone(set(), set())
    pending = [ref.name for prop in (*properties, *plant.assumptions) for ref in refs(prop.expr)]
    while pending:
        if (name := pending.pop()) not in cone.names:
            cone.names.add(name)
            added = set(writers[name]) - cone.rungs
            cone.rungs.update(added)
            pending += (read for rung in added for read in reads[rung])
    return cone


def _control(routine: str) -> str:
    """A name for what decides whether the routine's rungs run: its calls and its jumps."""
    return f"#runs {routine}"
