"""The kernel as Esterel-like text: every `run` expanded, every derived statement rewritten."""

from __future__ import annotations

from collections.abc import Sequence

from reactive.compiler.dumps.expressions import expression, signal_expression
from reactive.compiler.dumps.names import Names
from reactive.compiler.dumps.steps import applied, launch
from reactive.compiler.dumps.wording import indented
from reactive.compiler.kernel import data as d
from reactive.compiler.kernel import statements as k
from reactive.compiler.kernel.layout import Layout
from reactive.compiler.limits import stack_room


def kernel_text(layout: Layout) -> str:
    writer = _Writer(layout)
    with stack_room():
        writer.module(layout)
    return "\n".join([*writer.lines, ""])


class _Writer:
    def __init__(self, layout: Layout) -> None:
        self.names = Names(layout)
        self.lines: list[str] = []

    def module(self, layout: Layout) -> None:
        program, names = layout.program, self.names
        self.lines.append(f"module {program.name}:")
        self.lines += dict.fromkeys(
            f"type {each.name} = {_defined(each)};" for each in program.types
        )
        self.lines += [f"{s.role} {self.signal(s, initial)};" for s, initial in program.signals]
        for external in dict.fromkeys([*program.sensors, *layout.externals]):
            text = f"{external.kind} {names(external)}"
            if external.kind in ("procedure", "task"):
                text += f"({', '.join(external.references)})"
            if external.kind not in ("constant", "sensor"):
                text += f"({', '.join(external.parameters)})"
            self.lines.append(f"{text} : {external.type};" if external.type else f"{text};")
        for relation in program.relations:
            if isinstance(relation, k.Exclusion):
                text = " # ".join(map(names, relation.signals))
            else:
                text = f"{names(relation.premise)} => {names(relation.consequence)}"
            self.lines.append(f"relation {text};")
        self.lines.append("")
        self.write(program.body, 0)
        if program.epilogue:
            self.lines += ["", "% At the end of every instant:"]
            self.write(program.epilogue, 0)
        self.lines += ["", "end module"]

    def signal(self, signal: d.Signal, initial: d.Expr | None) -> str:
        if not signal.type:
            return self.names(signal)
        type, combine = signal.type, signal.combine
        if combine:
            type = f"combine {type} with {combine if isinstance(combine, str) else combine.name}"
        return self.typed(signal, initial, type)

    def typed(self, thing: d.Signal | d.Variable, initial: d.Expr | None, type: str) -> str:
        value = f" := {expression(initial, self.names)}" if initial else ""
        return f"{self.names(thing)}{value} : {type}"

    def test(self, test: d.SignalExpr) -> str:
        text = signal_expression(test, self.names)
        return text if isinstance(test, d.Tick | d.Status | d.Pre) else f"[{text}]"

    def delay(self, case: k.AbortCase) -> str:
        if not (count := case.count):
            return "immediate " * case.immediate + self.test(case.test)
        times = expression(count.times, self.names)
        if count.counter.type == d.NANOSECONDS:
            return f"({self.names(count.counter)} := {times}) has elapsed"
        return f"({times}) {self.test(case.test)}"

    def write(self, statement: k.Statement, depth: int) -> None:
        if isinstance(statement, k.Sequence):
            for number, step in enumerate(statement.steps):
                if number:
                    self.lines[-1] += ";"
                self.write(step, depth)
            if not statement.steps:
                self.lines.append(indented(depth, "nothing"))
            return
        for part in self.parts(statement):
            if isinstance(part, str):
                self.lines.append(indented(depth, part))
            else:
                self.write(part, depth + 1)

    def parts(self, statement: k.Statement) -> Sequence[str | k.Statement]:
        """The statement's own lines, and between them the statements that it holds."""
        names = self.names
        parts: list[str | k.Statement] = []
        match statement:
            case k.Emit(value=value):
                given = f"({expression(value, names)})" if value else ""
                return [f"emit {names(statement.signal)}{given}"]
            case k.Assign():
                return [f"{names(statement.variable)} := {expression(statement.value, names)}"]
            case k.Call():
                operands = statement.references, statement.arguments
                return [f"call {applied(statement.procedure, *operands, names)}"]
            case k.Exec():
                return [launch(statement, names)]
            case k.Exit():
                return [f"exit {names(statement.label)}"]
            case k.Present():
                return _choice("present", [self.test(a.test) for a in statement.arms], statement)
            case k.If():
                return _choice("if", [expression(a.test, names) for a in statement.arms], statement)
            case k.Parallel():
                for branch in statement.branches:
                    parts += ["||" if parts else "[", branch]
                return [*parts, "]"]
            case k.Loop():
                return ["loop", statement.body, "end loop"]
            case k.Trap():
                return [f"trap {names(statement.label)} in", statement.body, "end trap"]
            case k.Suspend():
                return ["suspend", statement.body, f"when {self.test(statement.test)}"]
            case k.Abort(cases=[case]) if isinstance(case.handler, k.Nothing):
                return ["abort", statement.body, f"when {self.delay(case)}"]
            case k.Abort():
                for case in statement.cases:
                    parts += [f"case {self.delay(case)} do", case.handler]
                return ["abort", statement.body, "when", *parts, "end abort"]
            case k.SignalScope():
                signals = ", ".join(self.signal(*declared) for declared in statement.signals)
                for test, signal in statement.notices:
                    parts.append(f"% on resuming, if {self.test(test)}: emit {names(signal)}")
                return [f"signal {signals} in", *parts, statement.body, "end signal"]
            case k.VariableScope():
                variables = ", ".join(self.typed(v, x, v.type) for v, x in statement.variables)
                return [f"var {variables} in", statement.body, "end var"]
            case k.Finalize():
                return ["finalize", statement.body, "with", statement.cleanup, "end finalize"]
            case k.Pause():
                return ["pause"]
            case k.Halt():
                return ["halt"]
        assert isinstance(statement, k.Nothing)
        return ["nothing"]


def _defined(definition: d.Definition) -> str:
    if isinstance(definition, d.Enumeration):
        return f"enum {{ {', '.join(definition.members)} }}"
    return f"{{ {', '.join(f'{name} : {type}' for name, type in definition.fields)} }}"


def _choice(word: str, tests: list[str], statement: k.Present | k.If) -> list[str | k.Statement]:
    *bodies, otherwise = k.children(statement)
    parts: list[str | k.Statement] = [word]
    if len(tests) == 1:
        parts = [f"{word} {tests[0]} then", *bodies]
    else:
        for test, body in zip(tests, bodies, strict=True):
            parts += [f"case {test} do", body]
    if not isinstance(otherwise, k.Nothing):
        parts += ["else", otherwise]
    return [*parts, f"end {word}"]
