"""Run a simulation: step it, record it, watch it, and offer its state for safe keeping."""

import math
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from yure.diagnostics import Caution
from yure.fdm.attenuation import ConstantQ
from yure.fdm.sampling import velocity_taps
from yure.fdm.simulation import Simulation
from yure.fdm.sources import Source
from yure.fdm.spreading import spread
from yure.fdm.stencil import VZ, inject
from yure.fdm.wavefield import Wavefield
from yure.progress import Keeper, Progress, State, silent
from yure.typing import Floats, Singles

SNAPSHOTS = "snapshots"
SHOWN_FRAMES = 6
_WATCHED_EVERY = 32
_STRETCHES = 6
_SUSPECT_GROWTH, _MOST_GROWTH = 8.0, 100.0
"""In energy."""
_REMEDY = "Try a shorter time_step, a deeper grid or the sponge, or give soft layers damping."
_PEAK_SAMPLES_A_CYCLE = 16


@dataclass(frozen=True)
class Waves:
    """Velocities in m/s along x, y and **up**, for each of the simulation's `components`.

    `traces` has axes receiver, component and step, from t = 0. `peaks` is the horizontal peak at
    each node of the surface. `frames` are a few snapshots by their times, with axes component, x,
    y and z.
    """

    traces: Singles
    peaks: Singles
    frames: Mapping[float, Singles]
    cautions: tuple[Caution, ...]


def simulate(
    simulation: Simulation,
    progress: Progress = silent,
    threads: int = 1,
    keeper: Keeper | None = None,
) -> Waves:
    dt, steps = simulation.dt, simulation.steps
    field = Wavefield(
        simulation.material, simulation.absorber, dt, threads, lambda _: progress(0.0)
    )
    drives = [
        (_Sheet if each.sheet else _Drive)(each, simulation, field) for each in simulation.sources
    ]
    forces, moments = (
        [d for d in drives if d.source.is_force == is_force] for is_force in (True, False)
    )
    recorder, watch = _Recorder(simulation, field, keeper), _Watch(simulation, field)
    done = np.zeros(1, dtype=np.int64)
    state: State = {
        "done": done,
        "fields": field.fields,
        "convolutions": field.convolutions,
        "memory": field.memory,
        "traces": recorder.traces,
        "peaks": recorder.peaks,
        "shown": recorder.shown,
        "agitation": watch.greatest,
    }
    for drive in moments:
        drive.act(0, dt / 2)
    if keeper:
        keeper.restore(state)
    with (
        ThreadPoolExecutor(max(threads - 1, 1)) as pool,
        np.errstate(over="ignore", invalid="ignore"),
    ):
        for step in range(int(done[0]), steps):
            progress(step / steps)
            for drive in forces:
                drive.act(step * dt, (step + 1) * dt)
            field.step(pool)
            for drive in moments:
                drive.act((step + 0.5) * dt, (step + 1.5) * dt)
            done[0] = step + 1
            watch.check(step + 1)
            recorder.record(step + 1)
            if keeper:
                keeper.offer(state)
    frames = {
        step * dt: frame for step, frame in zip(recorder.shown_steps, recorder.shown, strict=True)
    }
    return Waves(np.moveaxis(recorder.traces, 0, -1), recorder.peaks, frames, watch.cautions())


class _Drive:
    def __init__(self, source: Source, simulation: Simulation, field: Wavefield) -> None:
        self.source, self._end, self._fields = source, source.end, field.fields
        self._nodes, self._weights = spread(
            source, simulation.material, field.material, simulation.dt
        )

    def act(self, start: float, end: float) -> None:
        """Add all that the source gives between two times, however short it is."""
        if start < self._end:
            before, after = self.source.history(np.array([[start], [end]]) - self.source.delays)
            inject(self._fields, self._nodes, self._weights, after - before)


class _Sheet(_Drive):
    """The force that raises a plane wave is its velocity times twice the ground's impedance, which
    with constant Q depends on frequency."""

    def __init__(self, source: Source, simulation: Simulation, field: Wavefield) -> None:
        super().__init__(source, simulation, field)
        self._dt, material = simulation.dt, simulation.material
        times = np.arange(simulation.steps + 1) * self._dt - source.delays[0]
        self._impulses = np.diff(source.history(times))
        if isinstance(law := material.attenuation, ConstantQ):
            (layer,) = material.medium.layer_at(*source.points.T)
            stages = np.array([(p if VZ in source.sizes else s)[layer] for p, s in material.stages])
            self._impulses = law.with_impedance(self._impulses, self._dt, stages)

    def act(self, start: float, end: float) -> None:
        step = round(start / self._dt)
        if self._impulses[step]:
            inject(self._fields, self._nodes, self._weights, self._impulses[step : step + 1])


class _Recorder:
    def __init__(self, simulation: Simulation, field: Wavefield, keeper: Keeper | None) -> None:
        self._simulation, self._field, self._keeper = simulation, field, keeper
        grid, components = simulation.grid, simulation.components
        self._signs = [-1 if each == VZ else 1 for each in components]
        around = [
            velocity_taps(simulation.material, each, simulation.receivers) for each in components
        ]
        self._taps = [
            (nodes, sign * weights)
            for sign, (nodes, weights) in zip(self._signs, around, strict=True)
        ]
        shape: tuple[int, ...] = simulation.steps + 1, len(simulation.receivers), len(components)
        self.traces = np.zeros(shape, dtype=np.float32)

        self._surface: tuple[Floats, Floats, Floats] = (
            grid.axes[0].inside,
            grid.axes[1].inside,
            np.zeros(1),
        )
        self.peaks = np.zeros([len(axis.box) for axis in grid.axes[:2]], dtype=np.float32)
        self._peak_every = max(
            int(1 / (_PEAK_SAMPLES_A_CYCLE * simulation.band * simulation.dt)), 1
        )
        self._mapped = [each for each in components if each != VZ] if grid.dimensions > 1 else []

        self._frame_steps = steps = simulation.snapshot_steps
        self.shown_steps = sorted(
            {steps[(n + 1) * len(steps) // SHOWN_FRAMES - 1] for n in range(SHOWN_FRAMES)}
            if steps
            else ()
        )
        shots = simulation.snapshots
        self._lattice = (shots.x, shots.y, shots.z) if shots else self._surface
        shape = len(self.shown_steps), len(components), *(each.size for each in self._lattice)
        self.shown = np.zeros(shape, dtype=np.float32)

    def record(self, step: int) -> None:
        field = self._field
        for index, (nodes, weights) in enumerate(self._taps):
            self.traces[step, :, index] = np.vecdot(field.fields[nodes], weights)
        if self._mapped and step % self._peak_every == 0:
            speed = np.hypot.reduce(
                [np.abs(field.velocity(each, *self._surface)) for each in self._mapped]
            )
            np.maximum(self.peaks, speed[:, :, 0], out=self.peaks)
        if step in self._frame_steps:
            signed = zip(self._signs, self._simulation.components, strict=True)
            frame = np.array([sign * field.velocity(each, *self._lattice) for sign, each in signed])
            if step in self.shown_steps:
                self.shown[self.shown_steps.index(step)] = frame
            if self._keeper:
                index = self._frame_steps.index(step)
                self._keeper.add_frame(SNAPSHOTS, index, len(self._frame_steps), frame)


class _Watch:
    """Once the sources have stopped, the shaking has nothing left to grow on."""

    def __init__(self, simulation: Simulation, field: Wavefield) -> None:
        self._field, self._dt, self._last = field, simulation.dt, simulation.steps
        self._quiet_from = max(each.end for each in simulation.sources) / self._dt + _WATCHED_EVERY
        # Only over a stretch that holds a whole cycle does the greatest tell of the energy.
        cycle = max(simulation.medium.ringing_time / self._dt, 8 * _WATCHED_EVERY)
        self._telling = (self._last - self._quiet_from) / _STRETCHES >= cycle
        # The greatest agitation while the sources run, and then in each stretch of the rest.
        self.greatest = np.zeros(1 + _STRETCHES)

    def check(self, step: int) -> None:
        if step % _WATCHED_EVERY and step != self._last:
            return
        agitation, stretch = self._field.agitation(), 0
        if step > self._quiet_from:
            stretch = math.ceil(
                (step - self._quiet_from) / (self._last - self._quiet_from) * _STRETCHES
            )
        self.greatest[stretch] = max(self.greatest[stretch], agitation)
        if not math.isfinite(agitation) or agitation > _MOST_GROWTH * self.greatest[0]:
            raise FloatingPointError(f"The run diverged by {step * self._dt:.4g} s. {_REMEDY}")

    def cautions(self) -> tuple[Caution, ...]:
        seen = self.greatest[self.greatest > 0]
        if (
            self._telling
            and seen.size
            and seen[-1] > max(_SUSPECT_GROWTH * seen.min(), 1e-4 * seen[0])
        ):
            return (
                Caution(
                    "late-growth",
                    f"The shaking grows again after the sources have stopped. {_REMEDY}",
                ),
            )
        return ()
