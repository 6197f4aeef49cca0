import json
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from reactive.cli import main
from reactive.drivers.datatypes.arms import Torques
from tests.behaviors.grasp.oracle import is_force_closed
from tests.behaviors.grasp.picking import GRASP, HEAVY, Pick
from tests.examples.running import report


def test_it_picks_up_a_seeded_object_and_the_run_replays_exactly(tmp_path):
    recording, plot = tmp_path / "run.mcap", tmp_path / "run.svg"
    run = report(GRASP, "--seed", 100, "--record", recording, "--plot", plot)
    assert (run["ended"], run["notes"]) == ("terminated", [])
    assert (run["outputs"]["FORCE_CLOSED"], run["outputs"]["RELEASED"]) == (1, 1)
    assert (run["world"]["held"], run["world"]["released"]) == (True, True)
    assert run["world"]["lift"] > 0.1
    assert len(ElementTree.parse(plot).findall("{*}polygon")) > 12
    replay = json.loads(CliRunner().invoke(main, ["replay", str(recording), "--json"]).stdout)
    assert (replay["ticks"], replay["diverged"]) == (run["ticks"], None)


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("profile", "first"),
    [*((None, first) for first in range(1000, 1100, 20)), ("three", 1000), ("virtual", 1000)],
)
def test_twenty_objects(profile, first):
    held = released = 0
    for seed in range(first, first + 20):
        pick = Pick(profile, seed=seed)
        assert pick.outcome.ended == "terminated"
        held += pick.world["held"]
        released += pick.world["released"] and bool(pick.times("RELEASED"))
        for plan in pick.values("PLAN"):
            assert is_force_closed(plan.problem.solid, plan.contacts, 0.5)
    print(f"{profile} from {first}: {held} held, {released} released")
    assert held >= released >= 18


@pytest.mark.sweep
def test_two_fingers_lift_twenty_objects():
    worlds = [Pick("two", seed=seed).world for seed in range(1000, 1020)]
    lifted, held = sum(w["lift"] > 0.1 for w in worlds), sum(w["held"] for w in worlds)
    print(f"two from 1000: {lifted} lifted, {held} held")
    assert lifted >= 18


def test_tightening_saves_a_grasp_that_fails_without_it():
    saved = Pick("three", settings=HEAVY, ticks=1000)
    assert saved.world["held"] is True
    squeezes = saved.values("SQUEEZE")
    assert squeezes[0] == 4
    # Friction must carry the weight: 9.81 N on three fingers, at 0.5.
    assert 9.81 / 3 / 0.5 < squeezes[-1] < 20
    lost = Pick("three", settings=HEAVY, GRIP_MOST_SQUEEZE=4.0)
    assert (lost.world["held"], lost.world["lift"] < 0.01) == (False, True)
    assert lost.times("DROPPED") < lost.times("GRASP_FAILED") != []


def test_a_slippery_object_is_not_held_and_the_program_knows():
    world, outputs = map(report(GRASP, "--profile", "slippery").get, ("world", "outputs"))
    assert (world["held"], world["released"]) == (False, False)
    assert (outputs["DROPPED"], outputs["GRASP_FAILED"], outputs["RELEASED"]) == (1, 1, 0)


@pytest.mark.sweep
def test_a_hard_push_knocks_a_lifted_object_out():
    pick = Pick(settings={"push": {"force": 60}})
    assert (pick.world["lift"] > 0.1, pick.world["held"]) == (True, False)
    assert pick.times("HOLDING")[0] < pick.times("GRASP_FAILED")[0]


def test_two_fingers_fail_under_the_torque_that_they_said_they_could_not_resist():
    def pushed(bearing):
        ball = {"shape": "sphere", "yaw": 0}
        settings = {"object": ball, "push": {"bearing": bearing}}
        settings["errors"] = {"position": 0, "size": 0, "yaw": 0}
        return Pick("two", settings=settings, ticks=950)

    along, across = pushed(0), pushed(1.57)
    assert abs(across.values("UNRESISTED")[0].direction[0]) == pytest.approx(1, abs=0.01)
    assert (along.world["held"], across.world["held"]) == (True, False)
    assert across.world["turn"] > 1


def test_the_hand_stays_still_for_an_object_that_is_too_big():
    run = report(GRASP, "--profile", "huge")
    assert (run["outputs"]["UNGRASPABLE"], run["outputs"]["TORQUES"]) == (1, 0)
    assert (run["ended"], run["world"]["held"]) == ("terminated", False)


@pytest.mark.sweep
def test_an_object_beyond_the_gantry_is_missed():
    pick = Pick(settings={"object": {"at": [0.7, 0]}})
    assert (len(pick.times("MISSED")), len(pick.times("GRASP_FAILED"))) == (1, 1)


def test_a_wrist_that_is_blocked_on_the_way_down_gives_up_and_withdraws(tmp_path):
    """The gantry's travel ends 5 cm above where the palm should go."""
    text = (GRASP / "hand.xml").read_text()
    (model := tmp_path / "hand.xml").write_text(text.replace('"0.05 0.6"', '"0.2 0.6"'))
    pick = Pick(settings={"model": model, "object": {"shape": "sphere"}}, HAND_PATIENCE=0.3)
    assert pick.times("MISSED") < pick.times("GRASP_FAILED") != []
    assert not pick.times("SQUEEZE") and pick.outcome.ended == "terminated"
    assert pick.instants[-1].readings["JOINTS"].positions[2] > 0.23


@pytest.mark.sweep
def test_a_wrist_that_jams_with_the_object_aloft_keeps_its_grip():
    class Jammed(Pick):
        def instant(self, instant):
            super().instant(instant)
            if "HOLDING" in instant.outputs:
                gantry = self.robot.drivers["hand"].physics.model.joint("z")
                gantry.range[0] = max(gantry.range[0], instant.readings["JOINTS"].positions[2])

    pick = Jammed(seed=100, settings={"push": {"force": 0}})
    assert pick.times("GRASP_FAILED") and not pick.times("RELEASED")
    assert pick.values("TORQUES")[-1] == Torques()
    seen = pick.robot.drivers["hand"].ports()["object"].read()
    assert seen.centre[2] - seen.half_size[2] > 0.09


STOPPER = """module Stopper: extends GraspObject; signal STOP;
trap OVER in {} || await SQUEEZE; await {} ms; [sustain STOP || await 1.2 s; exit OVER] end end"""
ABORT, PAUSE = "abort run GraspObject when pre(STOP)", "suspend run GraspObject when pre(STOP)"


def assert_kept(tmp_path, body, delay, profile=None, **options):
    """It is stopped so many milliseconds into the carry, and the world goes on."""
    (program := tmp_path / "stopper.strl").write_text(STOPPER.format(body, delay))
    pick = Pick(profile, program=program, **options)
    assert pick.outcome.ended == "terminated" and not pick.times("DROPPED")
    assert pick.instants[-1].time - pick.times("SQUEEZE")[-1] > 1.1
    seen = pick.robot.drivers["hand"].ports()["object"].read()
    assert seen.centre[2] - seen.half_size[2] > pick.world["lift"] - 0.015 > 0.03


@pytest.mark.parametrize(("body", "delay"), [(ABORT, 550), (PAUSE, 850)])
def test_the_object_stays_in_a_hand_that_is_aborted_or_suspended(body, delay, tmp_path):
    assert_kept(tmp_path, body, delay, "three", settings=HEAVY, GRIP_FIRST_SQUEEZE=10.0)


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(1000, 1020))
def test_twenty_objects_stay_in_a_hand_that_is_aborted(seed, tmp_path):
    assert_kept(tmp_path, ABORT, 550 + 20 * (seed % 20), seed=seed)
