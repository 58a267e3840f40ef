"""Analyses a whole syntax tree, whichever front end it came from, and gives the typed plant."""

from collections.abc import Iterator
from functools import partial

from ladder.analysis.declarations import DeclarationAnalyser
from ladder.analysis.definition_order import Definitions
from ladder.analysis.elements import CircuitContext, RungAnalyser
from ladder.analysis.error_recovery import Aspect, Recovery
from ladder.analysis.expressions import EDGES, HISTORY, ExpressionAnalyser
from ladder.analysis.settings import check_ranges, settable_part
from ladder.analysis.symbol_table import Alias, BoxRef, Entry, Scope
from ladder.model.elements import END
from ladder.model.expressions import Place, root, word_of
from ladder.model.plant import DEFAULT_SCAN, Circuit, Plant, Property, Rung, Section, Tag
from ladder.model.size_limits import check_size
from ladder.model.types import Type
from ladder.model.unparse import unparse
from ladder.source.diagnostics import InputError, Problems, error
from ladder.source.spans import Span
from ladder.syntax.elements import BoxNode, CallNode, named_boxes
from ladder.syntax.names import checked_name
from ladder.syntax.plant import (
    AliasNode,
    CircuitNode,
    PlantNode,
    PropertyNode,
    RungNode,
    SubroutineNode,
)


def analyse(tree: PlantNode, recovery: Recovery) -> Plant:
    """Raises InputError with every error that the front end and `recovery` have reported."""
    plant = _PlantAnalyser(tree, recovery).analyse()
    recovery.problems.raise_any()
    check_size(plant)
    check_ranges(plant)
    return plant


class _PlantAnalyser:
    def __init__(self, tree: PlantNode, recovery: Recovery) -> None:
        self.tree = tree
        self.recovery = recovery
        self.declarations = DeclarationAnalyser(tree.structures.values(), recovery)
        self.blocks = Definitions(tree.blocks.values(), "block", self._block, recovery)

    def analyse(self) -> Plant:
        tree = self.tree
        structures, blocks = self.declarations.structures.analyse_all(), self.blocks.analyse_all()
        context = CircuitContext("", Scope(blocks), self.blocks)
        main = self._circuit(tree.main, context)
        field = self._field(tree.field, context) if tree.field else None
        context.scope.sees_inside = True
        properties: dict[str, Property] = {}
        for node in tree.properties:
            self.recovery.attempt(partial(_add_property, node, context.scope, properties), node)
        return Plant(
            main.name,
            main.doc,
            tree.scan or DEFAULT_SCAN,
            main,
            blocks,
            structures,
            field,
            tuple(properties.values()),
            main.span,
            frozenset(tree.stops_on),
            tuple(tree.warnings),
        )

    def _circuit(self, node: CircuitNode, context: CircuitContext) -> Circuit:
        tags = self.declarations.declare_tags(node, context.scope, node is self.tree.main)
        return _CircuitAnalyser(node, context, self.recovery).analyse(tags)

    def _block(self, node: CircuitNode) -> Circuit:
        if node.is_malformed:
            raise InputError
        context = CircuitContext(f"block {node.name}", Scope(self.blocks.done), self.blocks)
        return self._circuit(node, context)

    def _field(self, node: CircuitNode, main: CircuitContext) -> Circuit:
        """The field sees what is wired to the PLC. Its own names join the plant's afterwards."""
        entries = main.scope.entries
        wired: dict[str, Entry] = {}
        for key, entry in entries.items():
            tag = entries[root(entry.place).lower()] if isinstance(entry, Alias) else entry
            if isinstance(tag, Tag) and tag.section is not Section.LOCAL:
                wired[key] = entry
        scope = Scope(main.scope.blocks, dict(wired))
        context = CircuitContext("the field", scope, self.blocks, main.unnamed_boxes, is_field=True)
        field = self._circuit(node, context)
        for key in scope.entries.keys() - wired.keys():
            with self.recovery.problems:
                main.scope.declare(scope.entries[key])
        return field


def _add_property(node: PropertyNode, scope: Scope, properties: dict[str, Property]) -> None:
    expr = ExpressionAnalyser(scope, EDGES | HISTORY, node.span).as_type(node.condition, Type.BOOL)
    name = node.name or f"{node.claim.value} {unparse(expr)}"
    if first := properties.get(name.lower()):
        message = f"the property on line {first.span.line} has the same name"
        raise error("duplicate-name", node.span, message)
    signal = f"#property{len(properties) + 1}"
    properties[name.lower()] = Property(name, node.claim, expr, signal, node.doc, node.span)


class _CircuitAnalyser:
    """Analyses one circuit's boxes, aliases, subroutines and rungs, once its tags are declared."""

    def __init__(self, node: CircuitNode, context: CircuitContext, recovery: Recovery) -> None:
        self._node = node
        self._context = context
        self._scope = context.scope
        self._recovery = recovery
        self._subroutines = Definitions(node.subroutines, "subroutine", self._subroutine, recovery)

    def analyse(self, tags: dict[str, Tag]) -> Circuit:
        node, attempt = self._node, self._recovery.attempt
        self._declare_boxes()
        aliases = dict(self._aliases())
        subroutines = self._subroutines.analyse_all()
        rungs = self._rungs(node.rungs, self._context.owner)
        parts = [
            attempt(partial(settable_part, target, part, self._scope), part, node)
            for target, part in list(node.settable_parts.items())
        ]
        doc, found = node.doc.strip(), tuple(filter(None, parts))
        return Circuit(node.name, doc, tags, rungs, subroutines, aliases, node.span, found)

    def _declare_boxes(self) -> None:
        """These come first, because a rung may read a box that stands below it."""
        for rung in self._node.all_rungs:
            for name, box in named_boxes(rung.elements):
                span = box.span_of("name") or rung.span
                declare = partial(self._declare_box, box, name, span)
                if not self._recovery.attempt(declare, rung, self._node, Aspect.BOX_NAMES):
                    self._recovery.mark_bad(name, span, self._scope)

    def _declare_box(self, box: BoxNode | CallNode, name: str, span: Span) -> BoxRef:
        of = box.kind if isinstance(box, BoxNode) else self._context.block(box, span)
        self._scope.declare(entry := BoxRef(name, of, span))
        return entry

    def _aliases(self) -> Iterator[tuple[str, Place]]:
        for node in list(self._node.aliases):
            if alias := self._recovery.attempt(partial(self._alias, node), node, self._node):
                yield alias.name, alias.place
            else:
                self._recovery.mark_bad(node.name, node.span, self._scope)

    def _alias(self, node: AliasNode) -> Alias:
        name = checked_name(node.name, "an alias", node.span)
        place = ExpressionAnalyser(self._scope, within=node.span).place(node.target)
        if not word_of(place).fixed_name:
            hint = "an alias always means the same place"
            raise error("bad-value", place.span, "an alias needs literal indices", hint)
        self._scope.declare(alias := Alias(name, place, node.span))
        return alias

    def _subroutine(self, node: SubroutineNode) -> tuple[Rung, ...]:
        of = self._context.owner and f" of {self._context.owner}"
        return self._rungs(node.rungs, f"subroutine {node.name}{of}")

    def _rungs(self, nodes: list[RungNode], owner: str) -> tuple[Rung, ...]:
        heads = [
            Rung(number, (), owner, n.doc.strip(), n.label, n.waivers, n.span, n.origin)
            for number, n in enumerate(nodes, 1)
        ]
        labels = _labels(heads, self._recovery.problems)
        rungs = [
            self._recovery.attempt(partial(self._rung, node, head, labels), node, self._node)
            for node, head in zip(nodes, heads, strict=True)
        ]
        return tuple(filter(None, rungs))

    def _rung(self, node: RungNode, head: Rung, labels: dict[str, Rung]) -> Rung:
        return RungAnalyser(self._context, self._subroutines, labels, head).analyse(node.elements)


def _labels(rungs: list[Rung], problems: Problems) -> dict[str, Rung]:
    labels: dict[str, Rung] = {}
    for rung in rungs:
        if rung.label.lower() == END:
            problems.add("bad-jump", rung.span, f"{END} already labels the end of the rungs")
        elif rung.label and (first := labels.setdefault(rung.label.lower(), rung)) is not rung:
            problems.add("duplicate-name", rung.span, f"{rung.label} already labels {first}")
    return labels
