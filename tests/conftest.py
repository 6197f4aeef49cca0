import gc
import os
import sys
from pathlib import Path

import pytest

import reactive.program

ROOT = Path(__file__).parents[1].resolve()
NEVER_EDITED = [ROOT / folder for folder in ("behaviors", "benchmarks", "examples", "tests")]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """Tests skip when a system tool is missing. CI installs them all, and allows no skips."""
    report = yield
    if report.skipped and os.environ.get("REACTIVE_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"skipped, though REACTIVE_NO_SKIPS is set: {report.longrepr[-1]}"
    return report


@pytest.fixture(autouse=True, scope="session")
def _own_state_folder(tmp_path_factory):
    """Recording marks its data file as trusted there, which tests must not do in a real home."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))
        yield


@pytest.fixture(autouse=True, scope="session")
def _fewer_collections():
    """A worker's heap grows to hundreds of megabytes, and each search of it takes a second."""
    usual = gc.get_threshold()
    gc.set_threshold(50_000, 20, 50)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("reactive.runtime.loop.garbage._CATCH_UP", 120.0)
        yield
    gc.set_threshold(*usual)


@pytest.fixture(autouse=True, scope="session")
def _examples_compiled_once():
    """Tests of one of our own programs share its compilation, as any number of machines may."""
    checked, recent = reactive.program.checked, {}

    def shared(request):
        files = tuple(source.name for source in request.sources)
        places = map(Path, (*files, *request.folders))
        if request.progress or not all(any(map(p.is_relative_to, NEVER_EDITED)) for p in places):
            return checked(request)
        texts = tuple(source.text for source in request.sources)
        key = files, texts, request.main, tuple(request.folders), request.lenient
        recent[key] = recent.pop(key, None) or checked(request)
        if len(recent) > 32:
            del recent[next(iter(recent))]
        return recent[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(reactive.program, "checked", shared)
        yield


@pytest.fixture
def without_z3(monkeypatch):
    """As if the extra `verify` were not installed."""
    monkeypatch.setitem(sys.modules, "z3", None)
