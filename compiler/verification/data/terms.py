"""z3's terms, with constants folded, and what each term reads."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any

import z3

Term = Any
TRUE, FALSE = z3.BoolVal(True), z3.BoolVal(False)
_CONTEXT = z3.main_ctx()
_C = _CONTEXT.ref()


def truth(holds: bool) -> Term:
    return TRUE if holds else FALSE


def _junction(terms: Iterable[Term], make: Any, neutral: Term, decisive: Term) -> Term:
    kept = [term for term in terms if term is not neutral]
    if any(term is decisive for term in kept):
        return decisive
    if len(kept) < 2:
        return kept[0] if kept else neutral
    # z3's own wrappers spend ten times as long on checking their arguments.
    return z3.BoolRef(make(_C, len(kept), (z3.Ast * len(kept))(*[t.ast for t in kept])), _CONTEXT)


def every(terms: Iterable[Term]) -> Term:
    return _junction(terms, z3.Z3_mk_and, TRUE, FALSE)


def some(terms: Iterable[Term]) -> Term:
    return _junction(terms, z3.Z3_mk_or, FALSE, TRUE)


def both(*terms: Term) -> Term:
    return every(terms)


def either(*terms: Term) -> Term:
    return some(terms)


def negated(term: Term) -> Term:
    if term is TRUE or term is FALSE:
        return truth(term is FALSE)
    return z3.BoolRef(z3.Z3_mk_not(_C, term.ast), _CONTEXT)


def implies(premise: Term, consequence: Term) -> Term:
    return either(negated(premise), consequence)


def choice(test: Term, then: Term, otherwise: Term) -> Term:
    if test is TRUE or then is otherwise:
        return then
    if test is FALSE:
        return otherwise
    if then is TRUE or then is FALSE:
        return either(test, otherwise) if then is TRUE else both(negated(test), otherwise)
    kind = z3.BoolRef if isinstance(then, z3.BoolRef) else z3.ArithRef
    return kind(z3.Z3_mk_ite(_C, test.ast, then.ast, otherwise.ast), _CONTEXT)


def at_most_one(terms: Sequence[Term]) -> Term:
    clashes, earlier = [], FALSE
    for term in terms:
        clashes.append(both(earlier, term))
        earlier = either(earlier, term)
    return negated(some(clashes))


def number(term: Term) -> Fraction | None:
    if z3.is_int_value(term):
        return Fraction(term.as_long())
    if z3.is_algebraic_value(term):
        term = term.approx(17)
    return term.as_fraction() if z3.is_rational_value(term) else None


def by_cases(term: Term, make: Callable[[Fraction], Term], depth: int = 3) -> Term | None:
    """`make` of a number, or of each number of a small choice. This keeps products linear."""
    if (known := number(term)) is not None:
        return make(known)
    if depth and z3.is_app_of(term, z3.Z3_OP_ITE):
        test, *ways = term.children()
        then, otherwise = (by_cases(way, make, depth - 1) for way in ways)
        if then is not None and otherwise is not None:
            return choice(test, then, otherwise)
    return None


def ingredients(number: Term) -> list[Term]:
    """The terms that its value is made of, without the tests that choose between them."""
    found, waiting = {number.get_id(): number}, [number]
    while waiting:
        for part in waiting.pop().children():
            if not z3.is_bool(part) and part.get_id() not in found:
                found[part.get_id()] = part
                waiting.append(part)
    return list(found.values())


def replaced(term: Term, pairs: Sequence[tuple[Term, Term]]) -> Term:
    return replacing(pairs)(term)


def replacing(pairs: Sequence[tuple[Term, Term]]) -> Callable[[Term], Term]:
    """For many terms: listing the pairs for z3 costs more than one substitution does."""
    olds, news = ((z3.Ast * len(pairs))(*[pair[side].ast for pair in pairs]) for side in (0, 1))

    def replace(term: Term) -> Term:
        kind = z3.BoolRef if isinstance(term, z3.BoolRef) else z3.ArithRef
        return kind(z3.Z3_substitute(_C, term.ast, len(pairs), olds, news), _CONTEXT)

    return replace


def fresh(like: Term) -> Term:
    return z3.FreshConst(like.sort())


class Reads:
    """Gives some terms a bit each, and finds the bits beneath any term."""

    def __init__(self) -> None:
        self._own: dict[int, int] = {}
        self._found: dict[int, int] = {}
        self._alive: list[Term] = []
        """z3 reuses the number of a term that has been freed."""
        self._count = 0

    def bit(self) -> int:
        self._count += 1
        return 1 << self._count

    def mark(self, term: Term, bits: int) -> Term:
        self._alive.append(term)
        self._own[term.get_id()] = self._own.get(term.get_id(), 0) | bits
        return term

    def of(self, root: Term) -> int:
        self._alive.append(root)
        found, stack = self._found, [(root.get_id(), root.ast, list[int]())]
        while stack:
            key, ast, below = stack[-1]
            if key not in found and not below:
                parts = [
                    z3.Z3_get_app_arg(_C, ast, index)
                    for index in range(z3.Z3_get_app_num_args(_C, ast))
                ]
                below += [z3.Z3_get_ast_id(_C, part) for part in parts]
                if waiting := [
                    (k, p, list[int]()) for k, p in zip(below, parts, strict=True) if k not in found
                ]:
                    stack += waiting
                    continue
            if key not in found:
                found[key] = self._own.get(key, 0)
                for part in below:
                    found[key] |= found[part]
            stack.pop()
        return found[root.get_id()]
