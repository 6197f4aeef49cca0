"""A `robot.toml` made real: the program, its data and its drivers, wired into a loop."""

from __future__ import annotations

import importlib
import os
import pkgutil
import re
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from reactive.loading.importing import entries_of
from reactive.loading.plugins import Plugins
from reactive.program import compiled, load, suited
from reactive.runtime.config.description import Description
from reactive.runtime.config.files import RobotError
from reactive.runtime.config.parameters import with_parameters
from reactive.runtime.config.settings import Settings
from reactive.runtime.config.wiring import wire
from reactive.runtime.driver import Driver, Port, Simulation
from reactive.runtime.insider import Inside, Insider
from reactive.runtime.loop.clock import RealClock
from reactive.runtime.loop.control import Control
from reactive.runtime.loop.instant import Instants
from reactive.runtime.loop.observers import Observer
from reactive.runtime.loop.run import Run
from reactive.runtime.machine import DataError


class Assembly:
    """What the recorder and the command line need of a robot. Users are not promised it."""

    def __init__(
        self,
        description: str | os.PathLike[str] | Mapping[str, Any],
        profile: str | None,
        seed: int,
        engine: str,
        data: object,
        snapshot: Mapping[str, Any] | None,
        ros_args: Sequence[str] = (),
    ) -> None:
        written = settings_of(description)
        self.description = described = Description(written, profile)
        self.seed, self.control = seed, Control()
        self.control.clock = RealClock(described.spin)
        self.control.optional.update(described.optional)
        program = load(described.sources, described.main, engine, path=described.path)
        self._plugins = plugins = Plugins(written.folder)
        self.control.ros_args, self.control.module_at = tuple(ros_args), plugins.imports.module_at
        self.drivers: dict[str, Driver] = {}
        self.ports: dict[str, dict[str, Port]] = {}
        for name, table in described.drivers.items():
            try:
                made = plugins.driver(name, table, seed, self.control)
            except SystemExit as error:
                raise table.error("use", f"it called sys.exit({error})") from error
            self.drivers[name], self.ports[name] = made
        self.simulations = {n: d for n, d in self.drivers.items() if isinstance(d, Simulation)}
        insiders = [driver for driver in self.drivers.values() if isinstance(driver, Insider)]
        if set(ros_args) - {"--ros-args"} and not insiders:
            raise written.error("drivers", '--ros-args needs a driver with use = "ros2"')
        parameters = {k: v for driver in insiders for k, v in driver.parameters.items()}
        beside = described.sources[0].with_suffix(".py")
        self.data_file = described.data or (beside if beside.is_file() else None)
        if data is not None:
            self.data_file = None
        elif self.data_file:
            data = plugins.imports.module_at(self.data_file)
        self.data = entries_of(data)
        given = dict.fromkeys([*described.constants.names(), *parameters])
        self.program = suited(program, {**self.data, **given}, snapshot)
        _, self.interface, build = compiled(self.program)
        if parameters:
            externals = self.interface["externals"].values()
            known = {each["name"] for each in externals if each["kind"] == "constant"}
            described.constants = with_parameters(described.top, parameters, known)
        self.recordings = {file.resolve() for driver in insiders for file in driver.files}
        """The files that this run reads or writes."""
        playbacks = self._join_playbacks()
        self.wiring = wire(
            described,
            self.interface,
            self.drivers,
            self.ports,
            self._function,
            self._class,
            playbacks,
        )
        snapshot = snapshot and plugins.imports.carried(snapshot)
        try:
            self.loop = Instants(
                self.interface, build, self.data, self._module, self.wiring, self.control, snapshot
            )
        except DataError as error:
            if re.search(r"the constant \S+ is missing", str(error)):
                error.args = (f"{error}\n  help: give a constant under [constants] in robot.toml",)
            raise
        self.run = Run(self.loop, self.wiring, self.control)
        for driver in insiders:
            driver.inside = Inside(self.interface, self.wiring, self.loop, self.run.pace)

    def observe(self, observer: Observer) -> None:
        self.loop.audience.add(observer)

    def _function(self, named: object) -> Callable[..., Any]:
        try:
            return self._plugins.function(self.data, named)
        except SystemExit as error:
            raise LookupError(f"importing {named} called sys.exit({error})") from error

    def _module(self, name: str, folder: str | None) -> object:
        """For the program's imports. They share this load, so a file has one set of classes."""
        if folder:
            self._plugins.imports.enter(Path(folder))
        return importlib.import_module(name)

    def _class(self, name: str, origin: str) -> type | None:
        """An entry of the data overrides an imported class, as it does any imported name."""
        if isinstance(found := self.data.get(name), type):
            return found
        for read in compiled(self.program).compilation.layout.program.imports.values():
            if read.get("folder") and not origin.startswith("reactive."):
                self._plugins.imports.enter(Path(read["folder"]))
        path = origin.partition("[")[0]
        try:
            found = pkgutil.resolve_name(path if "." in path else f"builtins.{path}")
        except (Exception, SystemExit):  # It may be there for type checkers alone.
            return None
        return found if isinstance(found, type) else None

    def _join_playbacks(self) -> list[str]:
        """Their ports may carry the data's classes, which were not known when they were made."""
        # Unless a driver has imported it, there is none, and no need to pay for importing mcap.
        playback = sys.modules.get("reactive.drivers.playback")
        names = []
        for name, driver in self.drivers.items():
            if playback and isinstance(driver, playback.Playback):
                from reactive.loading.known_classes import known_classes

                driver.join(known_classes(self.interface, self.data), self.description.rate)
                self.ports[name] = dict(driver.ports())
                self.recordings.add(driver.file.resolve())
                names.append(name)
        return names


def settings_of(description: str | os.PathLike[str] | Mapping[str, Any]) -> Settings:
    if isinstance(description, Mapping):
        return Settings(description, Path("<robot>"))
    place = Path(description)
    file = place / "robot.toml" if place.is_dir() else place
    if not file.exists() or file.suffix == ".strl":
        raise RobotError(f"{file}: there is no robot here; give a folder with a robot.toml")
    return Settings.read(file)
