import math

import pytest

import reactive
from tests.behaviors.approach.tracing import APPROACH, Trace
from tests.examples.running import report


def test_it_crosses_a_seeded_field_and_ends_by_itself():
    run = report(APPROACH, "--seed", 100)
    assert (run["ended"], run["outputs"]["ARRIVED"]) == ("terminated", 1)
    assert run["world"]["reached"] is True
    assert run["world"]["collisions"] == 0


@pytest.mark.sweep
@pytest.mark.parametrize("first", [0, 1000])
def test_a_hundred_fields(first):
    runs = [Trace(seed=seed) for seed in range(first, first + 100)]
    assert sum(run.world["reached"] for run in runs) >= 95
    assert sum(run.world["collisions"] for run in runs) == 0
    assert {run.outcome.ended for run in runs} == {"terminated"}
    assert all(run.world["reached"] for run in runs if run.times("ARRIVED"))


def test_the_papers_run():
    trace = Trace("paper")
    assert trace.times("STOP")[0] == pytest.approx(4.5, abs=0.3)
    assert (trace.world["reached"], trace.world["collisions"]) == (True, 0)
    assert trace.settled(within=5, cameras_only=True) <= 1
    times, pan = trace.degrees("pan")
    assert 15 < pan.max() < 35
    assert abs(pan[times == 1.6]) < 5
    moves = [i.outputs["MOVE_CMD"] for i in trace.instants if "MOVE_CMD" in i.outputs]
    assert max(move.forward for move in moves) == pytest.approx(3, abs=0.01)
    assert max(abs(move.turn) for move in moves) == pytest.approx(math.radians(30))
    vergence = math.degrees(math.atan(0.15 / trace.world["target_range"]))
    ends = [trace.degrees(camera)[1][-1] for camera in ("left", "right")]
    assert ends == pytest.approx([-vergence, vergence], abs=1)


@pytest.mark.parametrize(
    ("profile", "seed"),
    [
        pytest.param(profile, seed, marks=[pytest.mark.sweep] * bool(seed))
        for profile in ("paper", "moving", "slalom", "escape")
        for seed in range(10)
    ],
)
def test_each_mission_succeeds(profile, seed):
    trace = Trace(profile, seed=seed)
    assert (trace.world["reached"], trace.world["collisions"]) == (True, 0)
    assert trace.outcome.ended == "terminated"
    assert len(trace.times("ARRIVED") + trace.times("PASSED")) == trace.world["goals_met"]
    assert len(trace.times("STUCK")) == (profile == "escape")


def test_a_slalom_on_the_wrong_sides_does_not_count():
    trace = Trace("slalom", VISIT_ORDERS="pass right of a; approach goal")
    assert trace.times("ARRIVED")
    assert (trace.world["reached"], trace.world["goals_met"]) == (False, 0)


def test_it_catches_a_target_that_is_still_walking_away():
    walker = {"name": "goal", "at": [4, 0], "path": [[15, 0]], "speed": 0.7}
    trace = Trace("moving", settings={"targets": [walker]})
    assert trace.world["reached"]
    assert trace.times("ARRIVED")[0] < 5


def test_the_trap_ends_with_stuck():
    run = report(APPROACH, "--profile", "trap")
    assert (run["ended"], run["outputs"]["STUCK"]) == ("terminated", 1)
    assert (run["world"]["reached"], run["world"]["collisions"]) == (False, 0)


def test_a_target_that_slips_behind_a_screen_is_searched_for_and_found(tmp_path):
    (world := tmp_path / "world.toml").write_text(
        "boundary = [[-2, -9], [12, -9], [12, 9], [-2, 9]]\nstart = { x = 0, y = 0 }\n"
        '[[obstacles]]\nname = "screen"\ncorners = [[7, 1], [7.2, 1], [7.2, 6], [7, 6]]'
    )
    path = [[8, 7], [0, 8], [-1, 8]]
    runner = {"name": "goal", "at": [8, 0], "path": path, "speed": 3}
    settings = {"world": world, "tall": ["screen"], "targets": [runner]}
    trace = Trace(settings=settings, GAZE_MEMORY=0.5)
    assert trace.times("MOVE_CMD")[0] < trace.times("SEARCHING")[0] < trace.times("MOVE_CMD")[-1]
    assert (trace.world["reached"], trace.world["collisions"]) == (True, 0)


def test_a_target_that_is_not_there_is_lost_after_a_look_all_round():
    trace = Trace("paper", VISIT_ORDERS="approach nothing")
    pan = trace.degrees("pan")[1]
    assert trace.times("LOST") and pan.min() < -165 and pan.max() > 165
    assert trace.world["distance"] == 0


def test_the_library_defaults_suit_the_simulators_default_base():
    trace = Trace(seed=3, settings={"base": {}}, STEER_MAX_SPEED=0.5, STEER_BRAKING=0.7)
    assert (trace.world["reached"], trace.world["collisions"]) == (True, 0)


def test_a_recording_replays_exactly(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    run = report(APPROACH, "--profile", "slalom", "--record", tmp_path / "run.mcap")
    replayed = reactive.replay(tmp_path / "run.mcap")
    assert (replayed.ticks, replayed.diverged, run["notes"]) == (run["ticks"], None, [])


def test_a_snapshot_from_any_instant_goes_on_as_the_run_did():
    trace, now = Trace("paper"), {}
    data = {name: lambda name=name: now[name] for name in ("VIEW", "HEAD", "SONAR", "VELOCITY")}
    data |= {"STEER_MAX_SPEED": 3.0, "STEER_BRAKING": 3.5}
    program = reactive.load(APPROACH / "seeker.strl", engine="reference")
    machine = program.start(data)
    for instant in trace.instants:
        now.update(instant.readings)
        assert machine.react() == instant.outputs
        machine = program.restore(machine.snapshot(), data)
    assert machine.terminated
