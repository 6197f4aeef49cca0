"""Where control rests between instants, and how a statement ends within one."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from reactive.compiler.kernel import statements as k
from reactive.compiler.kernel.layout import Layout

TERMINATED = 0
PAUSED = 1
"""The codes above this one are exits, and an outer trap has a greater code than an inner one."""


class Completion(NamedTuple):
    code: int
    waits: tuple[k.Wait, ...] = ()
    """Where control will rest, unless an exit kills the statement."""


class Outline:
    """The shape of a program, which its machines share and never change."""

    def __init__(self, layout: Layout) -> None:
        statements = list(k.walk(layout.program.body))
        self.parent: dict[k.Statement, k.Statement] = {}
        self.position: dict[k.Statement, int] = {}
        for statement in statements:
            for position, child in enumerate(k.children(statement)):
                self.parent[child] = statement
                self.position[child] = position
        labels = [statement.label for statement in statements if isinstance(statement, k.Trap)]
        self.exit_code = {label: code for code, label in enumerate(reversed(labels), PAUSED + 1)}
        self.trap_of = {s.label: s for s in statements if isinstance(s, k.Trap)}
        self.depth: dict[k.Statement | None, int] = {None: 0}
        self.finalizing: set[k.Statement] = set()
        """The statements with a `finalize` in them."""
        for statement in statements:
            self.depth[statement] = self.depth[self.parent.get(statement)] + 1
            outer: k.Statement | None = statement if isinstance(statement, k.Finalize) else None
            while outer and outer not in self.finalizing:
                self.finalizing.add(outer)
                outer = self.parent.get(outer)
        self.emitted = {s.signal for s in statements if isinstance(s, k.Emit)}
        scopes = [s for s in statements if isinstance(s, k.SignalScope)]
        self.emitted |= {signal for scope in scopes for _, signal in scope.notices}
        epilogue = layout.program.epilogue
        self.reported = {
            s.signal for s in (k.walk(epilogue) if epilogue else ()) if isinstance(s, k.Emit)
        }
        """The signals that only the epilogue emits."""
        self.scope_of = {
            signal: statement
            for statement in statements
            if isinstance(statement, k.SignalScope)
            for signal, _ in statement.signals
        }


class Selection:
    """Some waits, with the statements around them. These are the statements that resume."""

    def __init__(self, outline: Outline, waits: Iterable[k.Wait]) -> None:
        self.waits = tuple(waits)
        self._children: dict[k.Statement, list[k.Statement]] = {wait: [] for wait in self.waits}
        for wait in self.waits:
            child: k.Statement = wait
            while parent := outline.parent.get(child):
                if parent in self._children:
                    self._children[parent].append(child)
                    break
                self._children[parent] = [child]
                child = parent

    def __contains__(self, statement: k.Statement) -> bool:
        return statement in self._children

    def children(self, statement: k.Statement) -> list[k.Statement]:
        return self._children[statement]

    def waits_in(self, root: k.Statement) -> Iterator[k.Wait]:
        stack = [root]
        while stack:
            statement = stack.pop()
            if isinstance(statement, k.Wait):
                yield statement
            stack += reversed(self._children[statement])

    def is_coherent(self) -> bool:
        """Only a parallel holds control in two of its parts at once."""
        return all(
            len(children) <= 1 or isinstance(statement, k.Parallel)
            for statement, children in self._children.items()
        )
