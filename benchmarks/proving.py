"""`reactive verify` on missions, and on a token ring whose automaton is far too large to list."""

from __future__ import annotations

import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

from benchmarks.report import Row
from reactive.compiler.verification.budget import Budget
from reactive.compiler.verification.monitors import Asked
from reactive.compiler.verification.prover import Prover
from reactive.loading.editions import default_data
from reactive.program import check_files
from reactive.verifying.playing import Player

ROOT = Path(__file__).parents[1]
MISSIONS = [
    (
        "examples/navigate/navigate.strl",
        100,
        [Asked("always", "follow => plan or not follow within 2 s"), Asked("reachable", "GAVE_UP")],
    ),
    (
        "examples/courier/courier.strl",
        100,
        [Asked("always", "drive => not drive or PAUSED within 10 min")],
    ),
    ("behaviors/navigation/go_to.strl", 10, []),
    ("examples/hallway/mobi.strl", 10, []),
    *[
        (f"benchmarks/missions/{name}.strl", 100, [])
        for name in ("patrol", "warehouse", "replanner", "brake")
    ],
]
STATIONS = 50

# The turn runs round the ring within one instant, from the token to the first station that asks.
# That is a cycle, and it is constructive only because some station always has the token.
_STATION = """
module {name}:
input REQUEST, TOKEN, TURN;
output GRANT, NEXT_TOKEN, NEXT_TURN;
loop
  present [TOKEN or TURN] then
    present REQUEST then emit GRANT{fault} else emit NEXT_TURN end
  end;
  pause
end loop
||
loop
  present TOKEN then pause; emit NEXT_TOKEN else pause end
end loop
||
{more}
end module
"""
_FAULT = "; present TIRED then emit NEXT_TURN end"
_TIRING = "await TOKEN; await TOKEN; sustain TIRED"


def ring(stations: int, faulty: int | None = None) -> str:
    """The `faulty` station also passes on a turn that it takes, once it has had the token twice."""
    numbers = range(stations)

    def listed(*stems: str) -> str:
        return ", ".join(f"{stem}{number}" for stem in stems for number in numbers)

    runs = [
        f"run {'Faulty' if this == faulty else 'Station'} [signal R{this} / REQUEST, "
        f"G{this} / GRANT, T{this} / TOKEN, P{this} / TURN, "
        f"T{(this + 1) % stations} / NEXT_TOKEN, P{(this + 1) % stations} / NEXT_TURN]"
        for this in numbers
    ]
    text = f"""module Ring:
input {listed("R")};
output {listed("G")};
signal {listed("T", "P")} in
emit T0
|| {(chr(10) + "|| ").join(runs)}
end signal
end module
{_STATION.format(name="Station", fault="", more="nothing")}"""
    if faulty is not None:
        bad = _STATION.format(name="Faulty", fault=_FAULT, more=f"{_TIRING}\nend signal")
        text += bad.replace("loop", "signal TIRED in\nloop", 1)
    return text


def exclusion(stations: int) -> str:
    return " # ".join(f"G{number}" for number in range(stations))


def rows() -> Iterator[Row]:
    yield from _missions()
    yield from _rings()


def _missions() -> Iterator[Row]:
    """Each property by itself, at the robot's rate, with the time to set the prover up."""
    for file, rate, extra in MISSIONS:
        compilation = check_files(ROOT / file)
        start, slowest = time.process_time(), 0.0
        player = Player(compilation, default_data([ROOT / file]), Fraction(rate))
        prover = Prover(compilation.kernel, [], extra, Budget(), player)
        verdicts = Counter[str]()
        for question in prover.questions:
            finding = prover.answer(question)
            verdicts["unknown" if finding.unknown else "proved" if finding.is_proof else "run"] += 1
            slowest, start = max(slowest, time.process_time() - start), time.process_time()
        yield Row(
            f"{compilation.kernel.name} at {rate} Hz, the slowest property",
            f"{slowest:.1f} s; {verdicts['proved']} proved, {verdicts['run']} with a run",
            "at most 10 s",
            slowest <= 10 and not verdicts["unknown"],
        )


def _rings() -> Iterator[Row]:
    for faulty, status in ((None, 0), (STATIONS - 1, 1)):
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "ring.strl")
            source.write_text(ring(STATIONS, faulty))
            command = [sys.executable, "-m", "reactive", "verify", str(source), "--main", "Ring"]
            start = time.perf_counter()
            done = subprocess.run(
                [*command, "--always", exclusion(STATIONS)], capture_output=True, text=True
            )
            seconds = time.perf_counter() - start
        verdict = done.stdout.partition("\n")[0].rpartition(": ")[2]
        yield Row(
            f"a ring of {STATIONS} stations" + ", one faulty" * status + ", whole process",
            f"{verdict}, {seconds:.1f} s",
            "at most 10 s",
            done.returncode == status and seconds <= 10,
        )
