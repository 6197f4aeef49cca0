"""Shows that a goal is out of reach, without counting through a long counter on the way.

Registers that keep changing, as the low bits of a counter do, are let take any value. The next
bits then keep changing, and so on. The states found include all that are reachable, so if none
meets the goal, no run does.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from itertools import islice, takewhile

from oxidd.bcdd import BCDDFunction as Bdd

from reactive.compiler.causality.reach import INSTANTS, Search
from reactive.compiler.decisions.graph import Register

SHALLOW = 256
"""The instants that are searched exactly first."""
_STRETCH = 32
"""The instants between two looks at what changes."""
_RESTLESS = 4
"""The changes in a stretch that make a register worth freeing."""


def safe_states(search: Search, goal: Bdd) -> Bdd | None:
    """States that include the reachable ones and never meet the goal, if such are found.

    It gives None too if the exact search is short, since that says more.
    """
    goal &= search.allowed
    rings = takewhile(lambda ring: not (ring & goal).satisfiable(), search.rings())
    return _widened(search, goal) if is_deep(rings) else None


def is_deep(rings: Iterable[Bdd]) -> bool:
    """Whether new states still appear after the instants that are searched exactly."""
    return any(islice(map(Bdd.satisfiable, rings), SHALLOW, SHALLOW + 1))


def _widened(search: Search, goal: Bdd) -> Bdd | None:
    model = search.model
    reached = fresh = search.start
    free: list[Register] = []
    needed: set[Register] = set()
    moved: set[Register] = set()
    earlier: list[tuple[Bdd, Bdd, int]] = []

    def cube(registers: list[Register]) -> Bdd:
        bits = sorted(bit for register in registers for bit in model.bits[register])
        return model.all(map(model.manager.var, bits))

    for _ in range(INSTANTS // _STRETCH):
        loose, formed = cube(free), model.well_formed(free)
        samples: list[list[bool | None]] = []
        while len(samples) < _STRETCH and not (fresh & goal).satisfiable():
            fresh = search.image(fresh).exists(loose) & formed & ~reached
            if not fresh.satisfiable():
                return reached
            reached |= fresh
            samples.append(fresh.pick_cube() or [])
        if (fresh & goal).satisfiable():
            if not earlier:
                return None
            reached, fresh, count = earlier.pop()
            needed.update(free[count:])
            del free[count:]
            continue
        changes = _changes(search, samples)
        moved.update(changes)
        # The goal may wait for slow registers, and hide until then that a quick one matters.
        bare = goal.exists(cube([r for r in search.registers if r not in moved]))
        guard = goal if (reached & bare).satisfiable() else bare
        before = reached, fresh, len(free)
        for register, count in changes.items():
            if count >= _RESTLESS and register not in needed and register not in free:
                wider = reached.exists(cube([register])) & model.well_formed([register])
                if not (wider & guard).satisfiable():
                    free.append(register)
                    fresh, reached = fresh | wider & ~reached, wider
        if len(free) > before[2]:
            earlier.append(before)
    return None


def _changes(search: Search, samples: list[list[bool | None]]) -> Counter[Register]:
    changes: Counter[Register] = Counter()
    for register in search.registers:
        values = [[sample[bit] for bit in search.model.bits[register]] for sample in samples]
        changes[register] = sum(map(list.__ne__, values, values[1:]))
    return +changes
