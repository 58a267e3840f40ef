"""Prepares a plant's netlist for a batch: folds constants, and keeps named signals readable."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emulator.batch.memory import BlockMemory
from emulator.batch.netlist_builder import BatchNetlist, InlinedScan, due_cell, expired_cell
from ladder.lowering.netlist import AGE, Netlist, Node
from ladder.lowering.to_netlist import flatten
from ladder.model.plant import Plant, Property
from ladder.model.settings import settings
from ladder.model.signals import Role, free_inputs, signals
from ladder.model.types import Type


def fold_constants(net: Netlist, inputs: Collection[str]) -> Netlist:
    """Turns values that cannot vary into constants, so that more timers have a fixed preset.

    A preset counts as fixed if it is a constant pin, or a tag that nothing writes.
    """
    nodes = list(net.nodes)
    for at, node in enumerate(nodes):
        args = [nodes[arg] for arg in node.args]
        if node.op == "cell":
            cell = net.cells[int(node.value)]
            fixed = node.value not in net.updates and cell.name not in inputs
            if fixed and node.type not in (AGE, Type.BOOL):
                nodes[at] = Node("const", node.type, (), cell.initial)
        elif node.op == "max" and node.type is Type.TIME and all(a.op == "const" for a in args):
            nodes[at] = max(args, key=lambda arg: arg.value)
        elif node.op == ">=" and [arg.op for arg in args] == ["elapsed", "const"]:
            scans = -(-int(args[1].value) // net.scan)
            reached = Node("reached", Type.BOOL, args[0].args, scans)
            nodes[at] = reached if scans > 0 else Node("const", Type.BOOL, (), True)
    return replace(net, nodes=tuple(nodes))


def flagged(scan: InlinedScan, prop: Property) -> int:
    """The node that says whether this scan breaks the property, or reaches a `reachable`."""
    value = scan.after(prop.signal)
    return scan.logic.not_(value) if prop.claim.quiet else value


def assumed(scan: InlinedScan, plant: Plant) -> int:
    """The node that says whether this scan satisfies every `assume`."""
    return scan.logic.and_(*(scan.after(prop.signal) for prop in plant.assumptions))


class PlantNetlist:
    """Only inputs and settings may be written between scans; in a `forceable` one, any tag may."""

    def __init__(self, plant: Plant, forceable: bool = False) -> None:
        known = signals(plant).values()
        written = {s.name for s in free_inputs(plant)}
        written |= {s.name for s in known if forceable and s.is_tag}
        written |= {setting.signal for setting in settings(plant).values()}
        self.net = net = fold_constants(flatten(plant, forceable=forceable), written)
        self.logic = BatchNetlist()
        names = {s.name for s in known if s.is_named or s.is_tag or s.role is Role.PROPERTY}
        names |= written
        cells = {cell.name: cell for cell in net.cells}
        self.ages = {name: cells[_age_cell(name)] for name in names & net.views.keys()}
        self.alarms = {alarm: net.cells[at].name for at, alarm in net.alarms.items()}
        names |= {*self.alarms.values(), *(age.name for age in self.ages.values())}
        self.scan = InlinedScan(self.logic, net, names)
        self.scan.commit()
        for age in self.ages.values():
            names |= {due_cell(age.name, age.limit), expired_cell(age.name, age.limit)}
        self.cells = [cell for name, cell in self.logic.named.items() if name in names]

    def read(self, memory: BlockMemory, name: str) -> NDArray[Any]:
        named = self.logic.named
        if name not in self.ages:
            return memory.read(named[name])
        age = self.ages[name]
        if age.name in named:
            scans = memory.read(named[age.name]).astype(np.int64)
        else:
            due = named[due_cell(age.name, age.limit)]
            scans = memory.read(named[expired_cell(age.name, age.limit)]).astype(np.int64)
            scans += sum(memory.age(c) for c in memory.program.countdowns if c.due == due)
        return np.minimum(scans * self.net.scan, _preset(self.net, name)).astype(np.int32)


def _age_cell(elapsed: str) -> str:
    """The cell from which a plain timer's ET is computed."""
    return elapsed.removesuffix("ET") + "#age"


def _preset(net: Netlist, elapsed: str) -> int:
    """The preset of a plain timer. The node of its ET is `min(elapsed, preset)`."""
    return int(net.nodes[net.nodes[net.views[elapsed]].args[1]].value)
