"""The circuit's nodes.

Each edge is a wire that is true when control passes along it in this instant. The edges form no
cycle, because a loop's first instant is a copy of its own. Cycles arise only through signals.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from reactive.compiler.decisions import graph as g
from reactive.compiler.decisions.control import Control, Extent
from reactive.compiler.diagnostics import Span
from reactive.compiler.kernel import statements as k
from reactive.compiler.kernel.data import Expr, Signal, SignalExpr
from reactive.compiler.kernel.layout import Layout


@dataclass(eq=False, slots=True)
class Thread:
    """One copy of a parallel's branch. At most one path through it runs in an instant."""

    depth: int
    register: g.Register | None = None
    fork: Fork | None = field(default=None, repr=False)
    """Set once the branches are built. The outermost thread has none."""


@dataclass(frozen=True, eq=False, slots=True)
class Incarnation:
    """A signal in one entry of its scope. A loop can leave one and enter the next at once.

    They share their storage, since the old one is finished before the new one starts.
    """

    signal: Signal
    pre: g.Register | None
    """None in the scope's first instant, where `pre(S)` is absent."""


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class Node:
    thread: Thread
    targets: tuple[Node, ...]


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class Mark(Node):
    """Sets a register for the next instant."""

    action: g.Set


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class Emit(Node):
    incarnation: Incarnation
    span: Span


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class DataNode(Node):
    """Waits until the values that it reads are settled."""

    reads: tuple[Incarnation, ...]
    span: Span


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class Step(DataNode):
    action: g.Action


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class Write(DataNode):
    """Gives an emitted signal its value."""

    incarnation: Incarnation
    value: Expr


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class Settle(DataNode):
    """Control leaves the scope of a signal whose emissions must be combined in order."""

    incarnation: Incarnation


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class Decide(DataNode):
    """The targets are for true and for false."""

    condition: g.Condition


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class Test(Node):
    """The targets are for true and for false."""

    test: SignalExpr
    bindings: Mapping[Signal, Incarnation]
    span: Span


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class Select(Node):
    """Resumes where the thread rested, with the meaning of `decisions.graph.Switch`."""

    register: g.Register
    starts: tuple[int, ...]


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class Finish(Node):
    """The end of a thread's instant. Its one edge, to the `Join`, is not among its targets."""

    code: int


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class Join(Node):
    """Takes the target for the largest code with which a branch finished."""

    codes: tuple[int, ...]
    finishes: tuple[tuple[Finish, ...], ...]


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class Fork(Node):
    """Takes all of its targets, each in a thread of its own."""

    join: Join


Edge = tuple[Node, int]
"""A node, and an index into its `successors`."""


def successors(node: Node) -> tuple[Node, ...]:
    if isinstance(node, Finish) and node.thread.fork:
        return (node.thread.fork.join,)
    return node.targets


@dataclass(frozen=True, eq=False)
class Circuit:
    layout: Layout
    control: Control
    nodes: tuple[Node, ...]
    """Each before its successors. The first forks the one thread of the module's body."""
    interface: Mapping[Signal, Incarnation]
    extents: Mapping[k.Statement, Extent]

    def around(self, returned: Signal) -> list[Extent]:
        """Where each thread is, from the innermost, when control rests at this signal's `exec`."""
        return self.enclosing(self._sites.get(returned))

    def enclosing(self, extent: Extent | None) -> list[Extent]:
        extents = []
        while extent:
            extents.append(extent)
            extent = self.control.owners.get(extent.register)
        return extents

    @cached_property
    def _sites(self) -> dict[Signal, Extent | None]:
        return {site.returned: self.extents.get(site) for site in self.layout.execs}
