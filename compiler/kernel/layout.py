"""What a program keeps between instants and needs from its host, under stable names.

Snapshots store these names, so they mean the same to every engine, and a change to how they
are chosen needs a migration.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import Any, TypeVar

from reactive.compiler.kernel import data as d
from reactive.compiler.kernel import statements as k

_T = TypeVar("_T")
_PATTERNS = {"variable": "{}", "counter": "{}", "value": "?{}", "previous": "pre(?{})"}


@dataclass(frozen=True, eq=False)
class Layout:
    program: k.Program
    waits: Mapping[k.Wait, int]
    """Numbered from 1 in source order. 0 stands for a program that has not started."""
    remembered: Mapping[d.Signal, str]
    """The signals under a `pre(S)`."""
    variables: Mapping[d.Variable, str]
    """All storage. `Signal.previous` is here only if some `pre(?S)` reads it."""
    externals: Mapping[d.External, str]
    """Those that the program uses."""
    execs: tuple[k.Exec, ...]
    timed: bool
    """Whether the program reads the time."""


def lay_out(program: k.Program) -> Layout:
    statements = [*k.walk(program.body), *(k.walk(program.epilogue) if program.epilogue else ())]
    signals = [signal for signal, _ in program.signals]
    roots = [initial for _, initial in program.signals if initial]
    variables: list[d.Variable] = []
    externals: list[d.External] = []
    remembered: set[d.Signal] = set()
    for statement in statements:
        roots += k.expressions(statement)
        for test in k.signal_tests(statement):
            remembered.update(a.signal for a in d.signal_atoms(test) if isinstance(a, d.Pre))
        match statement:
            case k.SignalScope():
                signals += [signal for signal, _ in statement.signals]
            case k.VariableScope():
                variables += [variable for variable, _ in statement.variables]
            case k.Abort():
                variables += [case.count.counter for case in statement.cases if case.count]
            case k.Call():
                externals.append(statement.procedure)
            case k.Exec():
                externals.append(statement.task)
            case k.Emit(signal=d.Signal(combine=d.External() as function)):
                externals.append(function)
    variables += [*program.kept, *[deadline.counter for deadline in program.deadlines]]
    previous: set[d.Signal] = set()
    timed = False
    for expr in d.subexpressions(*roots):
        timed |= isinstance(expr, d.Elapsed)
        if isinstance(expr, d.Constant | d.Sensor):
            externals.append(expr.external)
        elif isinstance(expr, d.Apply):
            externals.append(expr.function)
        elif isinstance(expr, d.PreviousValue):
            previous.add(expr.signal)
    storage = [signal.value for signal in signals if signal.value]
    storage += [signal.previous for signal in signals if signal.previous and signal in previous]
    storage += dict.fromkeys(variables)
    waits = [statement for statement in statements if isinstance(statement, k.Wait)]
    return Layout(
        program,
        waits={wait: number for number, wait in enumerate(waits, 1)},
        remembered=_distinct((s, s.name) for s in signals if s in remembered),
        variables=_distinct((v, _PATTERNS[v.kind].format(v.name)) for v in storage),
        externals=_distinct((external, external.name) for external in dict.fromkeys(externals)),
        execs=tuple(wait for wait in waits if isinstance(wait, k.Exec)),
        timed=timed,
    )


def initialised(program: k.Program) -> set[d.Variable]:
    """The variables that have a value wherever they can be read."""
    found: set[d.Variable | None] = set()
    signals, lenient = list(program.signals), program.lenient
    for statement in k.walk(program.body):
        if isinstance(statement, k.SignalScope):
            signals += statement.signals
        elif isinstance(statement, k.VariableScope):
            found.update(v for v, initial in statement.variables if initial or lenient)
        elif isinstance(statement, k.Abort):
            found.update(case.count.counter for case in statement.cases if case.count)
    found.update(v for s, initial in signals if initial or lenient for v in (s.value, s.previous))
    found.update(deadline.counter for deadline in program.deadlines)
    found.update(program.kept if lenient else ())
    return {variable for variable in found if variable}


def _distinct(named: Iterable[tuple[_T, str]]) -> dict[_T, str]:
    seen: Counter[str] = Counter()
    names = {}
    for thing, name in named:
        seen[name] += 1
        names[thing] = name if seen[name] == 1 else f"{name}#{seen[name]}"
    return names


def describe(layout: Layout) -> dict[str, Any]:
    """The program's interface as plain data, in the form that `runtime.machine` reads."""
    program = layout.program
    signals = [signal for signal, _ in program.signals]
    return {
        "name": program.name,
        "fingerprint": program.fingerprint,
        "inputs": {s.name: s.type for s in signals if s.is_input},
        "outputs": {s.name: s.type for s in signals if s.is_output and not s.is_hidden},
        "returns": [s.name for s in signals if s.role == "return" or "." in s.name],
        "sensors": {sensor.name: sensor.type for sensor in program.sensors},
        "exclusions": [
            [signal.name for signal in relation.signals]
            for relation in program.relations
            if isinstance(relation, k.Exclusion)
        ],
        "implications": [
            [relation.premise.name, relation.consequence.name]
            for relation in program.relations
            if isinstance(relation, k.Implication)
        ],
        "externals": {key: describe_external(each) for each, key in layout.externals.items()},
        "execs": {
            site.returned.name: {
                "task": layout.externals[site.task],
                "references": [variable.name for variable in site.references],
                "failed": site.failed and site.failed.name,
                "feedback": site.feedback and site.feedback.name,
                "place": str(site.span),
            }
            for site in layout.execs
        },
        "waits": [str(wait.span) for wait in layout.waits],
        "remembered": list(layout.remembered.values()),
        "variables": {
            key: "integer" if variable.type == d.NANOSECONDS else variable.type
            for variable, key in layout.variables.items()
        },
        "types": {each.name: _defined(each) for each in reversed(program.types)},
        "timed": layout.timed,
        "timers": _timers(layout),
        "deadlines": _deadlines(layout),
        "checks": {
            check.broken.name: {
                "name": check.property.name,
                "assumed": check.property.assumed,
                "place": str(check.property.span),
            }
            for check in sorted(program.checks, key=lambda check: not check.property.assumed)
        },
        "finish": program.finish and program.finish.name,
        "failure": program.failure
        and {
            "reason": program.failure.reason.name,
            "place": program.failure.place.name,
            "places": list(map(str, program.failure.places)),
        },
    }


def describe_external(external: d.External) -> dict[str, Any]:
    return {
        "kind": external.kind,
        "name": external.name,
        "type": external.type,
        "references": len(external.references),
        "parameters": len(external.parameters),
        "types": [*external.references, *external.parameters],
        "provider": external.provider,
        "imported": external.imported and asdict(external.imported),
        "keywords": list(external.keywords),
        "constructs": external.constructs,
        "place": str(external.span),
    }


def _defined(definition: d.Definition) -> dict[str, Any]:
    if isinstance(definition, d.Record):
        return {"fields": dict(definition.fields), "origin": definition.origin}
    return {"members": list(definition.members), "origin": definition.origin}


def _timers(layout: Layout) -> list[tuple[str, int, int, str]]:
    """Each time delay: the key of what is left, the first and last wait under it, and its place."""
    timers = []
    for statement in k.walk(layout.program.body) if layout.timed else ():
        for case in statement.cases if isinstance(statement, k.Abort) else ():
            if case.count and case.count.counter.type == d.NANOSECONDS:
                body = k.children(statement)[0]
                waits = [layout.waits[s] for s in k.walk(body) if isinstance(s, k.Wait)]
                key = layout.variables[case.count.counter]
                timers += [(key, waits[0], waits[-1], str(case.span))] if waits else []
    return timers


def _deadlines(layout: Layout) -> list[tuple[str, str]]:
    """Each timed `within`: the key of what is left, and of the signal that says that it is open."""
    return [
        (layout.variables[each.counter], layout.remembered[each.is_open])
        for each in layout.program.deadlines
        if each.counter.type == d.NANOSECONDS
    ]
