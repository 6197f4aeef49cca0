"""With small data, every verdict agrees with a search of all runs by the reference engine."""

from collections import ChainMap, Counter
from fractions import Fraction
from random import Random

import pytest

import reactive
from reactive.compiler.frontend import source_from_text
from reactive.compiler.verification.budget import Budget, Timer
from reactive.compiler.verification.data import proofs, ramps, terms
from reactive.compiler.verification.data.moves import Moves
from reactive.compiler.verification.prover import Prover
from reactive.program import check_sources
from reactive.verifying.playing import Player
from tests.compiler.verification import searching
from tests.compiler.verification.small_data import RATE, generate


def searched(seeds, most_states, hard=False):
    for seed in seeds:
        plain, stated, claims = generate(seed, hard)
        if (edges := searching.graph(plain, most_states)) is None:
            continue
        compilation = check_sources([source_from_text(stated)], None, [])
        player = Player(compilation, None, Fraction(RATE))
        yield seed, Prover(compilation.kernel, [], [], Budget(20), player), claims, edges


def verdicts(seeds, most_states, hard=False):
    tally = Counter()
    for seed, prover, claims, edges in searched(seeds, most_states, hard):
        for question, claim in zip(prover.questions, claims, strict=True):
            finding = prover.answer(question)
            verdict = "unknown" if finding.unknown else "proved" if finding.is_proof else "violated"
            truth = "proved" if searching.holds(claim, edges) else "violated"
            assert verdict in (truth, "unknown"), f"seed {seed}: {claim.text}"
            tally[claim.kind, verdict] += 1
            if finding.unknown:
                print(f"seed {seed}, {claim.text}: {truth}, but {finding.unknown}")
    return tally


@pytest.mark.parametrize(
    ("seeds", "most_states"),
    [
        (range(30), 60),
        *[pytest.param(range(n, n + 100), 400, marks=pytest.mark.sweep) for n in (100, 200, 300)],
    ],
)
def test_every_verdict_is_the_searchs(seeds, most_states):
    tally = verdicts(seeds, most_states)
    print(sorted(tally.items()))
    for kind in ("never", "within", "possible"):
        assert tally[kind, "proved"] and tally[kind, "violated"]
    assert sum(n for (_, verdict), n in tally.items() if verdict == "unknown") <= tally.total() / 50


@pytest.mark.sweep
def test_no_verdict_is_wrong_beyond_linear_integers():
    tally = verdicts(range(400, 450), 400, hard=True)
    print(sorted(tally.items()))
    for kind in ("never", "within", "possible"):
        assert tally[kind, "proved"] and tally[kind, "violated"]


@pytest.mark.parametrize(
    ("seeds", "most_states"),
    [(range(12), 60), pytest.param(range(100, 300), 400, marks=pytest.mark.sweep)],
)
def test_the_graph_of_moves_alone_agrees_with_the_search(seeds, most_states):
    """Small programs are decided before its turn comes, so it is asked directly."""
    tally = Counter()
    for seed, prover, claims, edges in searched(seeds, most_states):
        for question, claim in zip(prover.questions, claims, strict=True):
            data = prover._data(timer := Timer(Budget(60)))
            goal, trigger = (
                data.emitted(question.check.broken),
                data.emitted(question.check.trigger),
            )
            if claim.kind == "possible":
                marks = [goal, trigger, terms.TRUE]
                cone = data.cone(marks, timer)
                stuck = proofs.dead_ends(Moves(cone, terms.FALSE, marks), timer)
                if stuck is None or proofs.decide(
                    cone, terms.both(goal, cone.following(stuck)), timer
                ):
                    assert (stuck is None) == searching.holds(claim, edges), seed
                    tally["steered" if stuck is None else "doomed"] += 1
                continue
            cone = data.cone([goal], timer)
            assert proofs._is_proof(cone, ramps.bounds(cone, timer), terms.FALSE, timer), seed
            found = proofs._by_moves(Moves(cone, goal), timer)
            assert not found or (found is True) == searching.holds(claim, edges), seed
            tally["proved" if found is True else "violated" if found else "open"] += 1
    print(sorted(tally.items()))
    assert min(tally["proved"], tally["violated"]) > tally["open"]
    assert tally["steered"] and tally["doomed"]


def test_the_engines_find_the_same_properties_broken():
    broken = set()
    for seed in range(30):
        traces = []
        for engine in ("reference", "sequential", "automaton"):
            machine = reactive.loads(generate(seed)[1], engine=engine).start({"go": print})
            random, trace = Random(seed), []
            machine.tolerate = lambda error, trace=trace: trace.append(str(error)) is None
            for _ in range(30):
                news = [random.choice([{}, {}, run.returns()]) for run in machine.tasks.values()]
                machine.advance(random.choice([0, 0.1, 0.25]))
                trace.append(machine.react(ChainMap(random.choice(searching.EVENTS), *news)))
            traces.append(trace)
        assert traces[0] == traces[1] == traces[2], seed
        broken |= {each[-14:-10] for each in traces[0] if isinstance(each, str)}
    assert broken == {"`p0`", "`p1`", "`p2`"}
