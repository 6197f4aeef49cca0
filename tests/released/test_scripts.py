"""A release's tick scripts pass on today's library, but for what has been corrected."""

import re

from tests.released.frozen import command, each_file, label

# A NaN in a Scan was an error, and is now a dropped beam: see docs/behaviours/scans.md.
CORRECTED = {
    "86c20a0/library/approach/steer_by_sonar.ticks": "refuses a range that is not a number",
    "86c20a0/library/nearest_obstacle.ticks": "fails when a range could hide an obstacle",
}
# So many cases expect a verdict on one reading, or a motion to end though the robot stays put.
OUTDATED = {
    "pass_left_of": 1, "pass_right_of": 1, "visit_targets": 2, "carry_object": 3,
    "grasp_object": 3, "move_hand": 1, "build_model": 2, "find_door": 2, "satisfy_goal": 4,
    "travel_route": 5, "turn_on_spot": 1, "guarded_move": 2, "impedance": 1, "press_surface": 3,
    "seek_goal": 2, "follow_postures": 1, "track_target": 1, "close_fingers": 1,
}  # fmt: skip


@each_file("**/*.ticks")
def test_it_passes(file):
    corrected = CORRECTED.get(label(file))
    printed = command("test", file, status=1 if corrected else 0)
    cases = len(re.findall(r"^! case ", file.read_text(), re.MULTILINE)) or 1
    assert re.search(rf"\b{cases - bool(corrected)} passed", printed), printed
    assert printed.count("only with the library of release 0.1") == OUTDATED.get(file.stem, 0)
    if outdated := OUTDATED.get(file.stem):
        assert f"passed ({outdated} not with today's library)" in printed
    if corrected:
        assert corrected in printed
