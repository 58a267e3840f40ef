"""Finds what decided a value in one scan: the last write to it, and the contacts behind that."""

from collections.abc import Iterator
from typing import assert_never

from ladder import model
from ladder.model.expressions import children, word_of
from ladder.model.settings import Setting, settings
from ladder.model.types import Type, Value, leaves
from ladder.model.unparse import unparse
from ladder.mutation.block_instance_aliasing import BlockInstance
from rungsmith.why.conditions import Condition, SignalRef, ValueRead, Wording, joined
from rungsmith.why.execution_order import Control, ExecutionOrder, Site, WriteSite
from rungsmith.why.recording_engine import RecordedScan


class ScanAnalysis:
    """Each `of_` method gives the conditions that decided something in this scan."""

    def __init__(self, scan: RecordedScan, execution: ExecutionOrder, wording: Wording) -> None:
        self.scan = scan
        self.flow = scan.flow
        self.execution = execution
        self.wording = wording

    def setting(self, operand: SignalRef) -> Setting | None:
        """The setting that the operand is, or is a bit of."""
        known = settings(self.execution.plant)
        return known.get(operand.signal) or known.get(f"{operand.signal}.{operand.bit}")

    def writers(self, operand: SignalRef) -> Iterator[tuple[WriteSite, str]]:
        """Each write aimed at the operand, with the operand's path inside the write's target."""
        for write in self.execution.candidate_writes(operand.signal):
            name, bit = self._operand_of(write.target, write.into)
            part = operand.signal.removeprefix(name)
            inside = operand.signal.startswith(name) and part[:1] in ("", ".", "[")
            if inside and (None in (bit, operand.bit) or bit == operand.bit):
                yield write, part

    def last_write(self, operand: SignalRef, order: int) -> WriteSite | None:
        """The last write that took effect in this scan before that point."""
        if operand.signal in self.scan.forced:
            return None
        done = (w for w, _ in self.writers(operand) if w.order < order and self._takes_effect(w))
        return max(done, key=lambda write: write.order, default=None)

    def skipped_by(self, site: Site) -> Control | None:
        """The call without power, or the jump with power, that kept the element from running."""
        found = (c for c in site.controls if self.powered(c.site) == bool(c.label))
        return next(found, None)

    def powered(self, site: Site) -> bool:
        return bool(self.flow.get(site.key, (False,))[0])

    def of_power(self, site: Site) -> list[Condition]:
        """One path that carries power to the element, or all the open contacts that block it."""
        return self._of_input(site) + (self.of_controls(site) if self.powered(site) else [])

    def of_write(self, write: WriteSite) -> list[Condition]:
        """Its power and the IFs around it, or only the IF that kept it from being made."""
        found = self.of_power(write.site)
        for guard, order in write.guards if self.powered(write.site) else ():
            decided = self.of_expr(guard.statement.condition, write.site.scope, order)
            if not self._holds(guard, write.site):
                return decided
            found += decided
        return found

    def _holds(self, guard: model.Guard, site: Site) -> bool:
        return self.flow.get((site.scope.prefix, guard.statement.condition)) == guard.outcome

    def of_controls(self, site: Site) -> list[Condition]:
        """The conditions of the calls and jumps that decide whether the element runs."""
        ran = (control.site for control in site.controls if control.site.key in self.flow)
        return [condition for control in ran for condition in self._of_input(control)]

    def of_value(self, write: WriteSite, operand: SignalRef) -> list[Condition]:
        """The values that an assignment was calculated from."""
        value, scope = write.value, write.site.scope
        if value is None:
            return []
        if isinstance(value, model.Ref) and not isinstance(value.type, Type):
            part = next(part for other, part in self.writers(operand) if other is write)
            source = SignalRef(self._operand_of(value, scope).signal + part)
            found = self.scan.after.get(source.signal)
            return [] if found is None else [self._is(source, found, write.order)]
        return self.of_expr(value, scope, write.order)

    def of_expr(self, expr: model.Expr, scope: BlockInstance, order: int) -> list[Condition]:
        """The parts of the expression that decide its value."""
        if (value := self.flow.get((scope.prefix, expr))) is None:
            return []
        match expr:
            case model.Const():
                return []
            case model.Ref() | model.Bit():
                return self._of_place(expr, scope, order)
            case model.FirstScan():
                return [Condition(f"it is {'the' if value else 'not the'} first scan")]
            case model.Edge():
                found = self.of_expr(expr.arg, scope, order)
                level = self.flow[scope.prefix, expr.arg]
                if not value and level != expr.rising:
                    return found
                name = scope.prefix * isinstance(expr.arg, model.Ref) + unparse(expr.arg, context=9)
                state = "on" if level else "off"
                text = f"{name} has just gone {state}" if value else f"{name} was {state} already"
                return [Condition(text, _sources(found))]
            case model.Op() | model.Convert() | model.Prev() | model.Held():
                return self._of_operation(expr, scope, order)
            case _:
                assert_never(expr)

    def _of_operation(self, expr: model.Expr, scope: BlockInstance, order: int) -> list[Condition]:
        value, args = self.flow[scope.prefix, expr], list(children(expr))
        logic = isinstance(expr, model.Op) and expr.type is Type.BOOL and expr.name
        if logic in ("and", "or"):
            args = [arg for arg in args if self.flow[scope.prefix, arg] == value]
            if logic == "or" and value:
                args = args[:1]
        found = [condition for arg in args for condition in self.of_expr(arg, scope, order)]
        if logic in ("and", "or", "not", "xor") or expr.type is not Type.BOOL:
            return found
        text = f"{unparse(expr)} is {'true' if value else 'false'}"
        return [Condition(text, _sources(found), joined(found))]

    def _of_place(self, place: model.Place, scope: BlockInstance, order: int) -> list[Condition]:
        operand = self._operand_of(place, scope)
        if operand.signal not in self.scan.after:
            whole = any(name in self.scan.after for name, _ in leaves(place.type, operand.signal))
            return [] if whole else [Condition(f"{operand.signal} is out of range")]
        # An input pin only passes a value on, so name the caller's tags instead.
        write = self.last_write(operand, order) if scope.prefix else None
        if write and write.into is scope and write.site.scope is not scope and operand.bit is None:
            plain = place.type is Type.BOOL or isinstance(write.value, model.Ref)
            if plain and (found := self.of_value(write, operand)):
                return found
        return [self._is(operand, self.flow[scope.prefix, place], order)]

    def _of_input(self, site: Site) -> list[Condition]:
        upstream = site.upstream
        return self._closed_path(upstream) if self.powered(site) else self._open_contacts(upstream)

    def _closed_path(self, site: Site | None) -> list[Condition]:
        """One conducting path from `site` leftwards, up to the rail, a box or a one-shot."""
        found: list[Condition] = []
        while site:
            element = site.element
            if isinstance(element, model.Box | model.Pulse):
                return self._of_output(site, element) + found
            if isinstance(element, model.Branch):
                site = next(end for end in site.leg_ends if not end or self.flow[end.key][1])
                continue
            if isinstance(element, model.Contacts):
                found[:0] = self.of_expr(element.expr, site.scope, site.order)
            elif not isinstance(element, model.Action | model.Untranslated):
                assert_never(element)
            site = site.upstream
        return found

    def _open_contacts(self, site: Site | None, start: Site | None = None) -> list[Condition]:
        """All that is open from `site` leftwards, up to `start` or an element that gives power."""
        found: list[Condition] = []
        while site and site is not start and not self.flow[site.key][1]:
            element = site.element
            if isinstance(element, model.Box | model.Pulse):
                return self._of_output(site, element) + found
            if isinstance(element, model.Untranslated):
                if not element.passes_power:
                    return [Condition("logic that was not translated passes no power"), *found]
            elif isinstance(element, model.Branch):
                legs = [self._open_contacts(end, site.upstream) for end in site.leg_ends]
                if all(legs):
                    found[:0] = [condition for leg in legs for condition in leg]
            elif isinstance(element, model.Contacts):
                if not self.flow[site.scope.prefix, element.expr]:
                    plain = [Condition(f"the contact {unparse(element.expr)} is open")]
                    found[:0] = self.of_expr(element.expr, site.scope, site.order) or plain
            elif not isinstance(element, model.Action):
                assert_never(element)
            site = site.upstream
        return found

    def _of_output(self, site: Site, element: model.Box | model.Pulse) -> list[Condition]:
        power, output = self.flow[site.key]
        if isinstance(element, model.Box):
            q = f"{site.scope.prefix}{element.name}.{element.kind.power_output}"
            return [self._is(SignalRef(q), output, site.order + 2)]  # just after its own write
        found = self._of_input(site)
        if power != element.rising:
            return found or [Condition("the one-shot has not fired")]
        text = f"the one-shot {'fires' if output else 'has already fired'}"
        return [Condition(text, _sources(found), joined(found))]

    def _takes_effect(self, write: WriteSite) -> bool:
        site = write.site
        if site.key not in self.flow or self.skipped_by(site):
            return False
        is_due = write.is_output_coil or isinstance(site.element, model.Box) or self.powered(site)
        return is_due and all(self._holds(guard, site) for guard, _ in write.guards)

    def _operand_of(self, place: model.Place, scope: BlockInstance) -> SignalRef:
        ref = word_of(scope.absolute(place))
        name = ref.name
        for step in ref.path:
            index = step if isinstance(step, str | int) else self.flow.get((scope.prefix, step))
            name += f".{index}" if isinstance(index, str) else f"[{index}]"
        return SignalRef(name, place.index if isinstance(place, model.Bit) else None)

    def _is(self, operand: SignalRef, value: Value, order: int) -> Condition:
        text = self.wording.state(operand, value)
        if isinstance(value, bool) and value != operand.value_in(self.scan.after):
            name, then = self.wording.name(operand), self.wording.value(operand, value)
            text = f"{name} was {then} at that point of the scan"
        return Condition(text, (ValueRead(operand, value, self.scan.number, order),))


def _sources(conditions: list[Condition]) -> tuple[ValueRead, ...]:
    return tuple(reading for condition in conditions for reading in condition.sources)
