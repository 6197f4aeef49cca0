"""All that only released programs, snapshots and recordings need of the library.

`F/M.strl` here is the released edition of `behaviors/F/M.strl`. It is frozen, though a fault may
be mended if its waits and variables stay. `F/M.py` here, if there is one, holds the names that
`behaviors/F/M.py` has retired. `runtime/moved.py` finds them under their old paths.

A program gets today's edition. `reactive/loading/editions.py` gives it the released one if it
- does not compile with today's, as when it renames a function that is gone;
- names or is given a constant that only the released edition has;
- has a library file as its main module, and is given its own version of a retired function;
- restores a snapshot of that edition, which the fingerprint tells; or
- is compiled to C, and either leaves all its data to the host as v5 does, or needs what C lacks.

To rewrite a module:
1. Keep its signals. Give it an import or an `extends`, which marks it as rewritten.
2. Move the Python that it no longer uses to `F/M.py` here. Classes and constants stay where they
   are. If nothing is left of `behaviors/F/M.py`, delete it and add a line to `MOVED`.
3. Use `?tick` and `n s`. If it was released with a period, see that it is in `PERIODS`, and do
   not declare that constant. `?tick` is then never 0.
4. Leave its actuators safe with `finalize ... with emit MOVE_CMD(Twist()) end`. That cannot be a
   double emission: see `compiler/semantics/parting.py`. The main module's finalizers are plain
   ones, so guard the emission if the module can end by itself.

`tests/released/` runs each module's released tick script on today's edition.
"""

_APPROACH = "reactive.behaviors.approach.track_target", "PURSUIT_PERIOD"
_GRASP = "reactive.behaviors.grasp.move_hand", "GRASP_PERIOD"
_PATH = "reactive.behaviors.paths.follow_path", "PATH_PERIOD"
_OFFROAD = "reactive.behaviors.offroad.point_head", "OFFROAD_PERIOD"

PERIODS = {
    "CarryObject": _GRASP,
    "CloseFingers": _GRASP,
    "FollowPath": _PATH,
    "MoveHand": _GRASP,
    "PointHead": _OFFROAD,
    "PursueTarget": _APPROACH,
    "SteerBySonar": _APPROACH,
    "StopAndRecover": _OFFROAD,
    "TightenOnSlip": _GRASP,
    "TrackTarget": _APPROACH,
    "WatchDetours": _APPROACH,
    "WatchGround": _APPROACH,
    "WatchHeadway": _OFFROAD,
    "WatchProgress": _PATH,
    "WatchSilence": _OFFROAD,
}
"""Released programs have no clock. In these modules, an instant in which no time has passed counts
as one period, which the named constant gives."""
