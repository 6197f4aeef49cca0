"""`reactive test`: runs tick scripts and Esterel v5's traces."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import click

from reactive.cli.options import FILE, lenient_option, show
from reactive.testing import Coverage, ScriptError, TickFailure
from reactive.testing.finding import files_under
from reactive.testing.running import run_case
from reactive.testing.script import is_trace, read_script
from reactive.testing.subjects import Choices, subject_of
from reactive.testing.traces import expects_outputs


@click.command("test")
@click.argument(
    "paths",
    nargs=-1,
    required=True,
    type=click.Path(exists=True, path_type=Path),
    metavar="PATH...",
)
@click.option("--coverage", "measured", is_flag=True, help="Name what the scripts do not reach.")
@click.option("--main", metavar="MODULE", help="For traces: the main module.")
@click.option(
    "--path",
    "folders",
    multiple=True,
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    metavar="DIR",
    help="For traces: another folder in which `run` looks for modules. May be repeated.",
)
@click.option("--data", type=FILE, metavar="FILE.py", help="For traces: the data file.")
@lenient_option
def command(
    paths: tuple[Path, ...],
    measured: bool,
    main: str | None,
    folders: tuple[Path, ...],
    data: Path | None,
    lenient: bool,
) -> None:
    """Run tick scripts (*.ticks) and v5 traces (*.esi), given as files or folders.

    A .strl among the paths is the source for the traces. Otherwise it is NAME.strl beside a trace,
    or the only .strl in its folder. In a folder, a trace with no `% Outputs:` is listed as not run.
    """
    sources = tuple(p for p in paths if p.suffix.lower() == ".strl" and not p.is_dir())
    choices = Choices(sources, main, folders, data, lenient)
    places = {path: _scripts_in(path) for path in paths if path not in sources}
    scripts: dict[str, Path] = {}
    for script in chain(*places.values()):
        scripts.setdefault(os.path.realpath(script), script)
    if not any(map(is_trace, scripts.values())):
        if sources:
            cause = "give a .ticks file or a folder, or a .esi trace to check it against"
            raise click.UsageError(f"{sources[0]} is not a tick script; {cause}")
        if main or folders or data:
            cause = "a tick script has `! main`, `! path` and `! data`"
            raise click.UsageError(f"--main, --path and --data are for .esi traces; {cause}")
    counts: Counter[str] = Counter()
    coverage = Coverage() if measured else None
    named = {os.path.realpath(path) for path in places}
    ran = set()
    for key, script in scripts.items():
        if outcomes := Counter(_outcomes(script, key in named, choices, coverage)):
            show(f"{script}: {_summary(outcomes)}")
            counts += outcomes
            ran.add(key)
    for path, found in places.items():
        if ran.isdisjoint(map(os.path.realpath, found)):
            wanted = "tick script (*.ticks), nor a trace (*.esi) with `% Outputs:`,"
            show(f"{path}: error: there is no {wanted} in this folder", err=True)
            counts["could not run"] += 1
    if coverage and (report := str(coverage)):
        show(report)
    if len(ran) > 1:
        show(f"{len(ran)} scripts: {_summary(counts)}")
    if counts.total() > counts["passed"] + counts["outdated"]:
        raise SystemExit(1)


def _scripts_in(path: Path) -> list[Path]:
    if path.is_dir():
        return [file for file in files_under(path, "") if file.suffix == ".ticks" or is_trace(file)]
    if path.suffix in (".py", ".mcap", ".toml"):
        raise click.UsageError(f"{path} is not a tick script; give a .ticks file or a folder")
    return [path]


def _outcomes(
    path: Path, is_named: bool, choices: Choices, coverage: Coverage | None
) -> Iterator[str]:
    """None for a folder's trace that expects nothing, which is only input for `sim`."""
    try:
        script = read_script(path)
        if is_trace(path) and not is_named and not expects_outputs(script.cases[0]):
            show(f"{path}: not run: it has no `% Outputs:` comment, so it checks nothing")
            return
        subject = subject_of(script, choices)
    except ScriptError as error:
        show(str(error), err=True)
        yield "could not run"
        return
    shown = set()
    for case in script.cases:
        notes: list[str] = []
        try:
            steps = run_case(case, subject, coverage, notes.append).steps
        except (ScriptError, TickFailure) as error:
            # A fault above the cases is met by each.
            if str(error) not in shown:
                shown.add(str(error))
                show(str(error), err=True)
            yield "failed" if isinstance(error, TickFailure) else "could not run"
        else:
            if case.is_trace and (bare := [step for step in steps if step.is_open]):
                place = f"{path}:{bare[0].first.line.number}"
                share = f"{len(bare)} of {len(steps)} instants"
                show(f"{place}: note: not checked, for lack of a `% Outputs:` comment: {share}")
            for note in notes:
                show(note)
            yield "outdated" if notes else "passed"


def _summary(counts: Counter[str]) -> str:
    passed, outdated = counts["passed"] + counts["outdated"], counts["outdated"]
    words = f"{passed} passed" + f" ({outdated} not with today's library)" * bool(outdated)
    others = [f"{counts[kind]} {kind}" for kind in ("failed", "could not run") if counts[kind]]
    return ", ".join([words] * bool(passed) + others)
