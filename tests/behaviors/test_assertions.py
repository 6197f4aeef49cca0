"""The assertions of the library and its examples: each is proved of a program that can do its job,
and a small change breaks one."""

import re
import shutil

import pytest
from click.testing import CliRunner

from reactive.cli import main
from reactive.loading.editions import LIBRARY
from tests.behaviors.verdicts import assert_caught, assert_holds
from tests.examples.running import EXAMPLES

# These are about control.
pytestmark = [pytest.mark.proof, pytest.mark.usefixtures("without_z3")]
FILES = {file.stem: file for file in (*LIBRARY.shelf().values(), *EXAMPLES.glob("*/*.strl"))}
ASSERTION = re.compile(r"(?m)^assert \w+ :\s+(always|never) ([^;]*);")
WEAK_GO = ("abort sustain GO when immediate ALARM", "weak abort sustain GO when immediate ALARM")
# A state that shows the program at work, and then the changes that must be caught.
CASES = {
    "alarm": ("ALARM and not BUMP", (" or BUMP] do", "] do")),
    "wanderer": (
        "pre(STOP) and MOVE_CMD",
        ("  abort\n    run TurnAway", "  weak abort\n    run TurnAway"),
    ),
    "surveyor": ("DRIVE and pre(ALARM)", ("[WISH and not ALARM]", "WISH")),
    "read_bumpers": ("pre(CONTACT) and SEVERAL_CONTACTS", ("SEVERAL_CONTACTS else", "tick then")),
    "guard_contact": (
        "pre(CLEARED) and MOVE_CMD",
        ("abort\n      every immediate WISH", "weak abort every immediate WISH"),
        ("case immediate SEVERAL_CONTACTS", ""),
        ("emit STOP;\n    emit CLEARED", "emit CLEARED"),
    ),
    "fit_sonar_lines": (
        "pre(NO_WALL) and WALL_HEARD",
        ("every immediate SCAN", "every SCAN"),
        ("each WALL_HEARD", "each CORNER_HEARD"),
    ),
    "follow_path": (
        "ARRIVED",
        ("when [not AHEAD]", "when [not tick]"),
        ("emit MOVE_CMD(Twist());", ""),
    ),
    "vehicle_axis": (
        "DONE",
        ("sustain MOVE ||", ""),
        ("each [ORDER or STOP]", "each ORDER"),
        ("emit HOLD;", "emit HOLD; present pre(HOLD) then emit MOVE end;"),
    ),
    "vehicle_controller": (
        "MOVED",
        ("ORDER = TURN,", "ORDER = TURN, STOP = MOVED,"),
        ("ORDER = MOVE,", "ORDER = TURN,"),
    ),
    "virtual_vehicle": ("DRIVEN", ("  emit WHEEL_CMD(wheels_still(chassis))", "nothing")),
    "vehicle_odometry": ("CORRECTED", ("present RESET", "present [RESET and not CORRECT]")),
    "vehicle": ("MOVED", ("run VehicleController", "abort run VehicleController when STOP")),
    "vehicle_protocol": ("REFUSED", ("emit REFUSED;", "emit REFUSED; emit STOP;")),
    "follow_postures": ("ARRIVED", ("when immediate STOP", "when STOP")),
    "square": ("REACHED", ("run Vehicle()", "pause; run Vehicle()")),
    "console": ("REPLY", ("await immediate HOLDING;", 'emit REPLY("bye");')),
    "track_target": ("pre(LOST) and FIX", ("abort\n    sustain SEA", "weak abort sustain SEA")),
    "steer_by_sonar": (
        "pre(DETOUR) and STOP",
        ("every immediate GOAL do emit WAY(eased(?ROOM, ?GOAL)) end every", "sustain WAY(?GOAL)"),
    ),
    "watch_detours": ("pre(STUCK)", ("sustain STUCK\n", "emit STUCK; halt\n")),
    "watch_ground": ("pre(STUCK)", ("sustain STUCK\n", "emit STUCK; halt\n")),
    "pursue_target": (
        "pre(MOVE_CMD) and ARRIVED",
        ("abort\n      run SteerBySonar", "weak abort run SteerBySonar"),
        ("    sustain STOP\n", "emit STOP; pause; sustain MOVE_CMD(Twist())\n"),
    ),
    "approach_target": ("ARRIVED",),
    "pass_left_of": ("PASSED",),
    "pass_right_of": ("PASSED",),
    "visit_targets": ("pre(ARRIVED) and MOVE_CMD",),
    "seeker": ("ARRIVED",),
    "escaper": ("ARRIVED",),
    "map_views": ("pre(MAP) and not MAP", ("emit MAP(known)", "emit MAP(known); pause")),
    "build_model": ("not MODEL", (" or WANT]", "]")),
    "turn_on_spot": ("pre(MOVE_CMD) and STOP", ("emit STOP;", "")),
    "travel_route": ("pre(MOVE_CMD) and BLOCKED", ("emit STOP; emit BLOCKED", "emit BLOCKED")),
    "go_round": ("pre(MOVE_CMD) and BLOCKED", ("BLOCKED = HELD", "BLOCKED = BLOCKED, STOP = HELD")),
    "find_door": ("pre(MOVE_CMD) and FOUND", ("emit STOP; emit OVER", "emit OVER")),
    "satisfy_goal": ("pre(FOUND) and MOVE_CMD", ("emit STOP;", "")),
    "mobi": ("SATISFIED",),
    "wrench_closure": ("CONTACTS_SETTLED", ("present pre(PALM)", "present tick")),
    "isotropic_hand": ("PALM_SETTLED", ("every immediate CONTACTS", "every CONTACTS")),
    "plan_grasp": (
        "pre(HAND_INDEX) and FORCE_CLOSED",
        ("emit UNGRASPABLE(plan.fault)", 'emit UNGRASPABLE(""); emit PLAN(plan)'),
    ),
    "move_hand": ("pre(POSTURE) and not POSTURE", ("case [share", "case immediate [share")),
    "close_fingers": ("pre(POSTURE) and TOUCHED", ("[TOUCHED or MISSED]", "MISSED")),
    "tighten_on_slip": ("pre(SLIP) and DROPPED", ("\nabort\n", "\nweak abort\n")),
    "carry_object": ("SET_DOWN", ("when immediate LET_GO", "when immediate [LET_GO or SLIP]")),
    "grasp_object": (
        "RELEASED",
        ("run CloseFingers", "run CloseFingers; present TOUCHED then pause; emit TOUCHED end"),
    ),
    "picker": ("RELEASED", ("  emit PUT_BACK", "  sustain HOLDING")),
    "impedance": (
        "pre(SATURATED) and RUNAWAY",
        ("when immediate [TOO_FAST or LOST]", "when immediate TOO_FAST"),
        ("present [TOO_FAST or LOST]", "present TOO_FAST"),
        ("sustain RUNAWAY", "emit RUNAWAY"),
    ),
    "guarded_move": ("pre(ADVANCING) and TOUCHED", ("emit TOUCHED; emit DONE", "emit TOUCHED")),
    "press_surface": (
        "pre(PRESSING) and OVERLOAD",
        ("when immediate OVERLOAD", "when pre(OVERLOAD)"),
        ("    abort\n      run", "    weak abort\n      run"),
    ),
    "presser": ("pre(PRESSING) and OVERLOAD", ("  run Cartesian", "  pause; run Cartesian")),
    "rate_arcs": (
        "VOTES and pre(VOTES) and RANGE_WINDOW",
        ("every immediate MAPPED do", "every immediate MAP do"),
    ),
    "seek_goal": (
        "pre(PREFERRED) and ARRIVED",
        ("  abort\n    abort sustain", "  weak abort\n    abort sustain"),
    ),
    "watch_headway": ("STUCK", ("when [VOTE_ONLY or not", "when [not")),
    "record_trail": ("pre(RECORDING) and TRAIL", ("  weak abort", "  abort")),
    "arbitrate_votes": ("pre(CHOICE) and BLOCKED", ("else emit CH", "end; if true then emit CH")),
    "stop_and_recover": ("pre(DRIVE) and pre(BACKING) and PANIC_STOP", WEAK_GO),
    "point_head": ("AIM and not LOOKING", ("when immediate LOOKING", "when LOOKING")),
    "drive_offroad": (
        "pre(DRIVE) and VOTE_ONLY and VOTES",
        ("when [VOTE_ONLY or FRUITLESS or", "when [FRUITLESS or"),
    ),
    "ranger": ("pre(DRIVE) and PANIC_STOP", ("DriveOffroad()", "DriveOffroad(PANIC = CANCEL)")),
    "estimate_position": (
        "pre(POSITION_STALE) and STATE",
        ("  emit PLACED;\n", ""),
        ("    loop\n      previous", "    loop emit PLACED; previous"),
    ),
    "map_terrain": (
        "pre(MAP_STALE) and MAPPED",
        ("do emit MAPPED", "do sustain MAPPED"),
        ("[STATES or MAPPED]", "STATES"),
        ("NEWS = MAPPED", "NEWS = STARTED"),
    ),
}
SLOW = dict.fromkeys(("find_door", "satisfy_goal", "mobi"), pytest.mark.sweep)
NAMES = [pytest.param(name, marks=SLOW.get(name, ())) for name in CASES]
MUTANTS = [
    pytest.param(name, *change, marks=SLOW.get(name, ()))
    for name, (_, *changes) in CASES.items()
    for change in changes
]


def verdict(name, text, folder, *options):
    """The assertions are taken together, so that any of them may catch a change."""
    rules = ASSERTION.findall(text)
    assert rules
    rule = " and ".join(f"({'not ' * (kind == 'never')}({it}))" for kind, it in rules)
    (file := folder / f"{name}.strl").write_text(ASSERTION.sub("", text))
    for beside in FILES[name].parent.glob(f"{name}.py"):
        shutil.copy(beside, folder)
    return CliRunner().invoke(
        main, ["verify", str(file), "--always", " ".join(rule.split()), *options]
    )


@pytest.mark.parametrize("name", NAMES)
def test_they_are_proved_of_a_program_that_does_its_job(name, tmp_path):
    assert_holds(verdict(name, FILES[name].read_text(), tmp_path, "--reachable", CASES[name][0]))


@pytest.mark.parametrize(("name", "old", "new"), MUTANTS)
def test_a_small_change_breaks_one(name, old, new, tmp_path):
    before, after = FILES[name].read_text().split(old)
    assert_caught(verdict(name, before + new + after, tmp_path))
