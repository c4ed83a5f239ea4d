"""Programs keep working: the release's Python names, commands and settings."""

from dataclasses import dataclass
from typing import NamedTuple

import pytest
import typer
from pydantic import Field

from tests.release import interface
from tests.release.answers import lost
from tests.release.contract import Comparison
from tests.support import release
from workers.settings import Settings


@pytest.fixture(scope="module")
def released(source):
    return release.evaluate(source, "tests.release.interface")


def test_every_public_name_takes_the_calls_that_it_took(released):
    assert {"yure.record:Record", "yure_client:Client"} < released["names"].keys()
    assert list(interface.missing_names(released["names"])) == []


def test_every_command_keeps_its_flags(released):
    then, now = released["commands"], interface.commands()
    assert then["yure keys create"]["--project"]["default"] == "'default'"
    assert [*lost(then, now), *interface.newly_required(then, now)] == []


def test_every_setting_keeps_its_default_and_its_range(released):
    assert Comparison({}, {}).schema(released["settings"], interface.settings(Settings)) == []


def test_the_release_is_what_is_described(tmp_path):
    (tmp_path / "yure").mkdir()
    (tmp_path / "yure/__init__.py").write_text("def main():\n    return 'not this checkout'")
    assert release.evaluate(tmp_path, "yure") == "not this checkout"


def test_a_lost_name_or_module_is_noticed():
    value = {"parameters": None}
    names = {"yure.units:UNITS": value, "yure.units:FURLONG": value, "yure.absent:name": value}
    found = list(interface.missing_names(names))
    assert found == ["yure.units:FURLONG is gone", "yure.absent:name is gone"]


def changes(then, now):
    return list(interface.incompatibilities(interface.described(then), interface.described(now)))


@pytest.mark.parametrize(
    ("now", "expected"),
    [
        (lambda a, b=1, more=2, *, c=2, d=3: 0, []),
        (lambda a, b=1: 0, ["(c) is gone"]),
        (lambda a, more=0, b=1, *, c=2: 0, ["(b) has moved"]),
        (lambda a, *, b=1, c=2: 0, ["(b) is passed in another way"]),
        (lambda a, b=5, *, c=2: 0, ["(b) had the default 1, and has 5"]),
        (lambda a, b=1, *, c=2, d: 0, ["(d) is new and has no default"]),
        (5, [" can no longer be called"]),
    ],
)
def test_a_changed_signature_is_noticed(now, expected):
    assert changes(lambda a, b=1, *, c=2: 0, now) == expected


def test_a_changed_class_is_noticed():
    @dataclass
    class Then:
        depth: float

        def scaled(self, by): ...

        @property
        def peak(self): ...

    class Now:
        def __init__(self, depth): ...

        def scaled(self, factor=1): ...

        def peak(self): ...

    class Pair(NamedTuple):
        a: int

    class Longer(NamedTuple):
        a: int
        b: int = 0

    assert changes(Then, Now) == [
        ".scaled(by) is gone",
        ".peak is no longer a value",
        ".depth is gone",
    ]
    assert changes(Pair, Longer) == [".unpacking into 1 is gone"]


def test_a_changed_command_is_noticed():
    def described(command):
        (app := typer.Typer(add_completion=False)).command()(command)
        return interface.commands(app)

    def then(host: str = "here", port: int = 1): ...

    def now(file: str, port: int = 2): ...

    then, now = described(then), described(now)
    assert list(lost(then, now)) == [" yure --host", " yure --port default: '1' is now '2'"]
    assert list(interface.newly_required(then, now)) == ["yure argument 1 is new and required"]


def test_a_changed_setting_is_noticed(released):
    class Changed(Settings):
        job_threads: int = Field(2, ge=1, le=8)

    assert Comparison({}, {}).schema(released["settings"], interface.settings(Changed)) == [
        "/YURE_JOB_THREADS had the default 1, and has 2",
        "/YURE_JOB_THREADS has the tighter bound 8",
    ]
