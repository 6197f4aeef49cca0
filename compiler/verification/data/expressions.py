"""Data expressions as terms. Integers are unbounded, as in Python, and doubles are reals."""

from __future__ import annotations

import operator
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import z3

from reactive.compiler.kernel import data as d
from reactive.compiler.kernel import statements as k
from reactive.compiler.verification.data import terms as t
from reactive.compiler.verification.data.clock import Clock
from reactive.compiler.verification.data.terms import Term
from reactive.compiler.verification.data.values import REALS, Shapes, Value
from reactive.compiler.verification.runs import World

ROUNDING, NAN, OVERFLOW = "rounding", "NaN", "overflow in C"
_ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {"+": operator.add, "-": operator.sub}
_ORDER = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


@dataclass(frozen=True, eq=False)
class Unknown:
    """A term that nobody chooses: a function's result, a procedure's, or a product."""

    term: Term
    bit: int
    name: str | None
    """That of the Python behind it."""
    varies: bool
    """It is a procedure's, which may give another result each time."""


class Evaluator(ABC):
    def __init__(self, program: k.Program, world: World, calculates: bool) -> None:
        """Unless it `calculates`, arithmetic is unknown functions, so nothing is unmodelled."""
        self._calculates = calculates
        self.world, self.reads = world, t.Reads()
        self.clock = Clock(program, world)
        self.shapes = Shapes(program, self.clock.sort)
        self.unmodelled = {name: self.reads.bit() for name in (ROUNDING, NAN, OVERFLOW)}
        self.unknowns: dict[int, Unknown] = {}
        self.facts: list[tuple[int, Term]] = []
        """What is always so of the inputs or the unknowns that have these bits."""
        self._declared = {each.name for each in program.types if each.origin is None}

    @abstractmethod
    def stored(self, variable: d.Variable, when: Term) -> Value: ...

    @abstractmethod
    def given(self, expr: d.Constant | d.Sensor | d.Elapsed) -> Value: ...

    @abstractmethod
    def fault(self, what: object, when: Term) -> None: ...

    def value(self, expr: d.Expr, when: Term) -> Value:
        """`when` says that it is evaluated, which matters to faults alone."""
        if not self._calculates and (name := _arithmetic(expr)):
            leaves = tuple(self.value(operand, when)[0] for operand in d.operands(expr))
            return self.call(name, leaves, expr.type, None)
        match expr:
            case d.Literal(type=d.NANOSECONDS):
                return (self.clock.length(int(expr.value)),)
            case d.Literal():
                return (self.shapes.simple(expr.value, expr.type),)
            case d.Constant() | d.Sensor() | d.Elapsed():
                return self.given(expr)
            case d.Read(variable=place) | d.ValueOf(signal=d.Signal(value=d.Variable() as place)):
                return self.stored(place, when)
            case d.PreviousValue(signal=d.Signal(previous=d.Variable() as place)):
                return self.stored(place, when)
            case d.Apply():
                return self._apply(expr, [self.value(each, when) for each in expr.arguments])
            case d.Field():
                record = self.value(expr.record, when)
                for name, type, place_of in self.shapes.fields(expr.record.type):
                    if (name, type) == (expr.name, expr.type):
                        return record[place_of]
                return self.call((expr.record.type, expr.name), record, expr.type, f".{expr.name}")
            case d.Builtin():
                return self._builtin(expr, when)
            case d.Unary(operator="not"):
                return (t.negated(self.value(expr.operand, when)[0]),)
            case d.Unary():
                return (self._inexact(-self.value(expr.operand, when)[0], expr.type, False),)
            case d.Binary():
                return (self._binary(expr, when),)
        raise AssertionError(f"{expr} is no data")

    def call(self, key: object, arguments: Value, type: str, name: str | None) -> Value:
        return self.unknown(self.shapes.applied(key, arguments, type), type, name)

    def unknown(self, value: Value, type: str, name: str | None, varies: bool = False) -> Value:
        for leaf, term in zip(self.shapes.leaves(type), value, strict=True):
            if term.get_id() not in self.unknowns:
                self.unknowns[term.get_id()] = Unknown(term, bit := self.reads.bit(), name, varies)
                self.reads.mark(term, bit)
                self.facts.append((bit, self.shapes.domain(leaf, term)))
        return value

    def _apply(self, expr: d.Apply, arguments: list[Value]) -> Value:
        function, leaves = expr.function, tuple(leaf for each in arguments for leaf in each)
        made = list(self.call(identity(function), leaves, expr.type, function.name))
        if not (leaves or function.constructs):
            # With no argument, it is likelier to be a clock or a die than a constant.
            if (change := f"a change in {function.name}()") not in self.unmodelled:
                self.unmodelled[change] = self.reads.bit()
            made = [self.reads.mark(leaf, self.unmodelled[change]) for leaf in made]
        defaults = None
        if function.constructs:
            defaults = {} if expr.type in self._declared else self.world.defaults(function)
        if defaults is not None:
            given = dict(
                zip(
                    function.keywords, zip(arguments, function.parameters, strict=True), strict=True
                )
            )
            for name, type, place in self.shapes.fields(expr.type):
                value, given_type = given.get(name) or (
                    self.shapes.known(defaults.get(name), type),
                    type,
                )
                if given_type == type:
                    pairs = zip(value, made[place], strict=True)
                    made[place] = [other if own is None else own for own, other in pairs]
        return tuple(made)

    def _inexact(self, term: Term, type: str, rounds: bool = True) -> Term:
        if type in REALS:
            bits = self.unmodelled[NAN] | self.unmodelled[ROUNDING] * rounds
            return self.reads.mark(term, bits)
        return self.reads.mark(term, self.unmodelled[OVERFLOW]) if type == "integer" else term

    def _compared(self, term: Term, type: str) -> Term:
        """A `float` is narrower in C than in Python, so even comparing one may round."""
        return self._inexact(term, type, type == "float") if type in REALS else term

    def _binary(self, expr: d.Binary, when: Term) -> Term:
        sign, type = expr.operator, expr.left.type
        lefts = self.value(expr.left, when)
        left = lefts[0]
        if sign in ("and", "or"):
            reached = t.both(when, left if sign == "and" else t.negated(left))
            return (t.both if sign == "and" else t.either)(left, *self.value(expr.right, reached))
        rights = self.value(expr.right, when)
        right = rights[0]
        if sign in ("=", "<>"):
            same = t.every(one == other for one, other in zip(lefts, rights, strict=True))
            if not self.shapes.is_simple(type):
                same = t.either(same, *self.call("=", (*lefts, *rights), "boolean", f"= of {type}"))
            same = self._compared(same, type)
            return same if sign == "=" else t.negated(same)
        if sign in _ORDER:
            return self._compared(_ORDER[sign](left, right), type)
        if sign in _ARITHMETIC:
            counts = isinstance(expr.left, d.Read) and expr.left.variable.kind == "counter"
            result = _ARITHMETIC[sign](left, right)
            return result if counts else self._inexact(result, type)
        return self._inexact(self._product(sign, left, right, type, when), type)

    def _product(self, sign: str, left: Term, right: Term, type: str, when: Term) -> Term:
        def make(one: Term, other: Term) -> Term:
            if sign == "*":
                return one * other
            if type in REALS:
                return one / other
            # Esterel's division rounds towards zero. z3's keeps the remainder positive.
            whole = operator.truediv if sign == "/" else operator.mod
            return t.choice(one >= 0, whole(one, other), -whole(-one, other))

        def cast(known: Any) -> Term:
            return z3.RealVal(known) if type in REALS else z3.IntVal(int(known))

        left, right = (z3.simplify(x) if not self.reads_storage(x) else x for x in (left, right))
        if sign != "*" and not t.number(right):
            self.fault("a division by zero", t.both(when, right == 0))
        linear = t.by_cases(right, lambda n: make(left, cast(n)) if n or sign == "*" else cast(0))
        if linear is None and sign == "*":
            linear = t.by_cases(left, lambda n: cast(n) * right)
        return self.unknown((make(left, right),), type, None)[0] if linear is None else linear

    def reads_storage(self, term: Term) -> bool:
        return bool(self.reads.of(term) & ~sum(self.unmodelled.values()))

    def _builtin(self, expr: d.Builtin, when: Term) -> Value:
        if expr.name == "nanoseconds":
            return (self._delay(expr, when),)
        values = [self.value(each, when) for each in expr.arguments]
        one, other = values[0][0], values[-1][0]
        match expr.name:
            case "first" | "copy":
                return values[0]
            case "len":
                return values[0][1:]
            case "element":
                listed, length = expr.arguments[0], values[0][1]
                if not (isinstance(listed, d.Read) and listed.variable.kind == "counter"):
                    outside = t.either(other >= length, other < -length)
                    self.fault("an index out of range", t.both(when, outside))
                    other = t.choice(other < 0, other + length, other)
                self.unknown(self.shapes.any_element(values[0], other, expr.type), expr.type, None)
                return self.shapes.element(values[0], other, expr.type)
            case "abs":
                return (self._inexact(t.choice(one < 0, -one, one), expr.type, False),)
            case "min" | "max":
                takes_other = other < one if expr.name == "min" else other > one
                return (self._compared(t.choice(takes_other, other, one), expr.type),)
            case "seconds":
                # A machine counts whole nanoseconds, so its steps differ where the period is not.
                bits = self.unmodelled[ROUNDING] * self.clock.is_uneven
                return (self.reads.mark(self.clock.seconds(one), bits),)
            case "paced":
                if (
                    known := t.by_cases(one, lambda n: self.clock.sort.cast(n) if n else other)
                ) is not None:
                    return (known,)
                return (t.choice(one == 0, other, one),)
        assert expr.name == "carried"
        return (self._carried(one, other),)

    def _delay(self, expr: d.Builtin, when: Term) -> Term:
        if (known := self.clock.fixed(expr)) is not None:
            return self.clock.length(known)
        length, unit = expr.arguments
        (amount,), (each,) = self.value(length, when), self.value(unit, when)
        time = t.choice(amount > 0, amount * each, self.clock.length(0))
        return self._inexact(time, "double") if length.type in REALS else time

    def _carried(self, left: Term, period: Term) -> Term:
        """Only a gap of a whole period or more needs a remainder."""
        known = t.number(period)
        step = None if self.clock.period is None else t.number(self.clock.period)
        if known is not None and (not known or (step is not None and step <= known)):
            return period + left if known else period
        if known and period.is_int():
            return period - (-left) % period
        (rest,) = self.call("carried", (left, period), d.NANOSECONDS, None)
        bit = self.unknowns[rest.get_id()].bit
        self.facts.append((bit, t.implies(period > 0, t.both(rest > 0, rest <= period))))
        return t.choice(period == 0, period, t.choice(-left < period, period + left, rest))


def _arithmetic(expr: d.Expr) -> str | None:
    """The name of an operation that a machine may not do as mathematics does."""
    first = next(iter(d.operands(expr)), None)
    if not first or (isinstance(first, d.Read) and first.variable.kind == "counter"):
        return None
    if not isinstance(expr, d.Unary | d.Binary | d.Builtin):
        return None
    name = expr.name if isinstance(expr, d.Builtin) else expr.operator
    overflows = first.type == "integer" and name in ("+", "-", "*", "/", "mod", "abs")
    is_real = first.type in REALS and name not in ("first", "nanoseconds")
    return name if overflows or is_real else None


def identity(function: d.External) -> tuple[object, ...]:
    """Each way of calling is an external of its own, and an observer has its own too."""
    return function.provider, function.name, function.imported, function.keywords
