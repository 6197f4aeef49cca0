"""Under a caller, a library module's properties blame it only for what it does itself.

The caller may drive the same signal, or join two outputs in one, and released programs do. So each
emission also emits an *echo*, which only the properties read. A finalizer's emissions have none,
since they give way to the caller's: see `parting`.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace

from reactive.compiler.kernel import data as d
from reactive.compiler.kernel import statements as k
from reactive.compiler.semantics import derived
from reactive.compiler.semantics.scope import Scope
from reactive.compiler.syntax import tree as t


def connect(scope: Scope, declaration: t.Declaration, port: d.Signal) -> None:
    """A port has the echoes of the modules around it, and then its own."""
    assert scope.caller
    name, module = declaration.name.text, scope.module
    renamed = scope.origins["signal"].get(name)
    outer = renamed.span.text if renamed else name
    echoes = scope.caller.echoes.get((outer, port), ())
    claims = " ".join(each.claim.text for each in module.tree.properties)
    uses = re.findall(rf"(\?\s*)?\b{name}\b", claims) if module.unit.file.in_library else []
    if uses and declaration.kind == "output":
        type = port.type if any(uses) else None
        echo = d.new_signal(f"{name}@own", "local", declaration.name.span, type, d.FIRST)
        scope.own_echoes[name] = echo, port
        echoes += (echo,)
    scope.echoes[name, port] = echoes


def echoed(scope: Scope, name: str, emit: k.Emit) -> k.Statement:
    span, echoes = emit.span, scope.echoes.get((name, emit.signal), ())
    if not any(echo.value for echo in echoes):
        return derived.sequence(span, *[k.Emit(span, echo) for echo in echoes], emit)
    # The value is computed once, and every signal is present before it is.
    assert emit.signal.type
    once = d.new_signal(f"{name}@value", "local", span, emit.signal.type)
    value = d.ValueOf(once, emit.signal.type)
    emits = [k.Emit(span, each, value if each.value else None) for each in (emit.signal, *echoes)]
    both = derived.parallel(span, k.Emit(span, once, emit.value), *emits)
    return k.SignalScope(span, ((once, None),), both)


def lenient(stated: k.Property, scope: Scope) -> k.Property:
    """It is read in echoes. Where it needs an output to be present, anyone's emission will do."""
    ports = dict(scope.own_echoes.values())
    premise, test = _widened(stated.premise, ports, False), _widened(stated.test, ports, True)
    return replace(stated, premise=premise, test=test)


def _widened(expr: d.SignalExpr, ports: Mapping[d.Signal, d.Signal], needed: bool) -> d.SignalExpr:
    match expr:
        case d.Not():
            return d.Not(_widened(expr.operand, ports, not needed))
        case d.AllOf() | d.AnyOf():
            return type(expr)(tuple(_widened(each, ports, needed) for each in expr.operands))
        case d.Status() | d.Pre() if needed and expr.signal in ports:
            return d.AnyOf((expr, type(expr)(ports[expr.signal])))
    return expr
