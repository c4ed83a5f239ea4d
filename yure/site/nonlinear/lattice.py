"""The column as masses joined by soil, stepped by central differences.

Each layer of the mesh is one element, with half of its mass at either end. Displacement is
relative to the input motion. An elastic half-space is then a dashpot under the last mass (Joyner
and Chen 1975), and a rigid one holds that mass still.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft

from yure.compiled.kernel import (
    Indices,
    Matrix,
    MutableMatrix,
    MutableVolume,
    Vector,
    inlined,
    kernel,
)
from yure.compiled.lanes import LANES, larger, load, smaller, store
from yure.diagnostics import InputError
from yure.record import SHORTEST_STEP
from yure.site.analysis import Analysis
from yure.site.nonlinear.damping import Damping, lumped_masses, modal_viscosity
from yure.site.nonlinear.soil import KNOTS, Soil
from yure.typing import Floats

MOST_SUBSTEPS = 10_000

_SHARE_OF_STABLE_STEP = 0.8
_STEPS_A_PERIOD = 40
"""At the mesh frequency."""
_FADING_SECONDS = 2.5
_FADING_SITE_PERIODS = 2.5
"""The longer of the two is the time in which the recent amplitude of strain falls by a factor e."""
_LOOP_OVER_RECENT = 10.0
"""The remembered loop is at most this many times as wide, so it outlasts several cycles whole."""


class Stretch(NamedTuple):
    """A row for each step, and a column for the top of each layer or for its middle.

    The half-space has the last column. Displacement is relative to it, and it has no strain.
    Stress is the soil's, without that of the viscous damping.
    """

    acceleration: Floats
    displacement: Floats
    strain: Floats
    stress: Floats


def substeps(analysis: Analysis, damping: Damping, dt: float) -> int:
    """Into how many parts to split the motion's step `dt`."""
    mesh, settings, stable = analysis.mesh, analysis.nonlinear, _stable_steps(analysis, damping)
    longest = settings.max_time_step or 1 / (_STEPS_A_PERIOD * settings.mesh_frequency)
    step = min(_SHARE_OF_STABLE_STEP * stable.min(), longest)
    count = fft.next_fast_len(math.ceil(min(dt / step, 2 * MOST_SUBSTEPS) * (1 - 1e-12)), real=True)
    if count > MOST_SUBSTEPS or dt / count < SHORTEST_STEP:
        limit = max(dt / MOST_SUBSTEPS, SHORTEST_STEP)
        remedy, field = "Raise max_time_step, or resample the motion.", "nonlinear/max_time_step"
        if step < longest:
            depth, field = mesh.middles[stable.argmin()], "profile"
            remedy = f"Merge the thin, stiff layer at {depth:.4g} m with a neighbour."
        message = f"The time step would be {step:.2g} s, and it must be over {limit:.2g} s."
        raise InputError(f"{message} {remedy}", field)
    return count


def _stable_steps(analysis: Analysis, damping: Damping) -> Floats:
    """The longest that each layer allows: its travel time, less what viscosity takes from that."""
    mesh = analysis.mesh
    thickness = np.diff(mesh.tops)
    crossing = thickness / np.sqrt(mesh.moduli[:-1] / mesh.densities[:-1] * damping.sudden)
    # Modes on a fixed base leave out its own small mass. This bounds how hard they can brake it.
    masses, is_free = lumped_masses(mesh), analysis.input_location.wave_field != "within"
    braking = is_free * math.sqrt(mesh.moduli[-2] / thickness[-1] * masses.sum()) / masses[-1]
    lag = damping.viscous_time + damping.modal.max() * crossing * (1 + braking * crossing / 2)
    return np.asarray(crossing**2 / (np.hypot(crossing, lag) + lag))


class Lattice:
    """At rest to begin with. `dt` is the time step."""

    def __init__(
        self, analysis: Analysis, soils: Sequence[Soil], damping: Damping, dt: float
    ) -> None:
        mesh, count = analysis.mesh, len(soils)
        thickness = np.diff(mesh.tops)
        mass = lumped_masses(mesh)
        kept, pushed = np.ones(count + 1), dt / mass
        if analysis.input_location.wave_field == "within":
            kept[-1] = pushed[-1] = 0
        else:
            drag = mesh.densities[-1] * mesh.layers[-1].vs * dt / (2 * mass[-1])
            kept[-1], pushed[-1] = (1 - drag) / (1 + drag), pushed[-1] / (1 + drag)
        half, viscosity = damping.rates * dt / 2, damping.viscous_time * mesh.moduli[:-1]
        strength = [layer.strength or math.inf for layer in mesh.soil]
        self._constants = (
            dt,
            dt / max(_FADING_SECONDS, _FADING_SITE_PERIODS * mesh.site_period),
            np.array([mass, kept, pushed]),
            np.array([1 / thickness, damping.relaxed, viscosity / dt, strength]),
            np.array([(1 - half) / (1 + half), 1 / (1 + half)]),
            damping.weights,
            modal_viscosity(mesh, damping.modal) / dt,
            KNOTS.reshape(-1, LANES),
            np.array([soil.stiffnesses for soil in soils]).reshape(-1, LANES),
            np.array([soil.loop_share for soil in soils]),
            np.array([soil.backbone / KNOTS for soil in soils]),
            np.flatnonzero([soil.loop_share.min() < 1 for soil in soils]),
        )
        self.nodes = np.zeros((2, count + 1))
        """The displacement of every mass, and its velocity half a step earlier."""
        self._elements, self._memory = np.zeros((3, count)), np.zeros_like(damping.weights)
        self._loops = np.zeros((count, 8))
        self._springs = np.zeros((count * KNOTS.size // LANES, LANES))

    def advance(self, ground: Floats) -> Stretch:
        """One step for each of the accelerations `ground`."""
        stretch = np.zeros((len(Stretch._fields), ground.size, self.nodes.shape[1]))
        state = self.nodes, self._elements, self._loops, self._memory, self._springs
        _advance(ground, *self._constants, *state, stretch)
        return Stretch(*stretch)


@inlined
def _masing_stress(
    change: float, first: int, knots: Floats, stiffnesses: Floats, springs: Floats, sums: Floats
) -> float:
    """Strain the springs from row `first` on by `change`, each up to its knot, and add them up."""
    total = 0.0 * load(knots, 0)
    for row in range(knots.shape[0]):
        limit = load(knots, row)
        held = smaller(larger(load(springs, first + row) + change, 0.0 - limit), limit)
        store(springs, first + row, held)
        total = total + held * load(stiffnesses, first + row)
    store(sums, 0, total)
    stress = 0.0
    for lane in range(LANES):
        stress += sums[0, lane]
    return stress


@inlined
def _at_strain(
    shares: Floats, secants: Floats, e: int, strain: float, knots: Floats
) -> tuple[float, float]:
    """Interpolate row `e` of both, which have a column for each knot."""
    place = math.log(max(strain / knots[0, 0], 1.0)) / math.log(knots[0, 1] / knots[0, 0])
    below = min(int(place), shares.shape[1] - 2)
    on = min(place - below, 1.0)
    return (
        shares[e, below] + on * (shares[e, below + 1] - shares[e, below]),
        secants[e, below] + on * (secants[e, below + 1] - secants[e, below]),
    )


@inlined
def _thinning(
    loops: Floats,
    e: int,
    strain: float,
    moved: float,
    rise: float,
    fading: float,
    shares: Floats,
    secants: Floats,
    knots: Floats,
) -> float:
    """The stress to add to Masing's, which has changed by `rise` as the strain `moved`.

    Within the largest loop that the soil remembers, from `low` to `high`,

        dτ = p·dτ_Masing + (1 − p)·G_secant·dγ

    with the share p and the secant of that loop, as in Phillips and Hashash (2009). Beyond it the
    soil follows Masing, and the loop widens. Theirs never narrows again, which leaves the soil soft
    for good. Here it closes in on the recent strains; that rule is Yure's own.
    """
    low, high, centre, recent = loops[e, 0], loops[e, 1], loops[e, 2], loops[e, 3]
    amplitude, share, secant, added = loops[e, 4], loops[e, 5], loops[e, 6], loops[e, 7]
    beyond = max(strain - high, low - strain)
    if beyond <= 0:
        added += (1 - share) * (secant * moved - rise)
    else:
        low, high = low - beyond, high + beyond
        # What a narrowed loop left over goes as the soil yields, with a slope between 0 and G₀.
        room = max(secants[e, 0] * abs(moved) - abs(rise), 0.0)
        room = min(room, abs(rise)) if added * moved > 0 else room
        added -= min(max(added, -room), room)
    centre += fading * (strain - centre)
    recent = max(recent * (1 - fading), abs(strain - centre))
    low = max(low, centre - _LOOP_OVER_RECENT * recent)
    high = min(high, centre + _LOOP_OVER_RECENT * recent)
    if not 0.98 * amplitude <= (high - low) / 2 <= 1.001 * amplitude:  # Looking up is slow.
        amplitude = (high - low) / 2
        share, secant = _at_strain(shares, secants, e, amplitude, knots)
    loops[e, 0], loops[e, 1], loops[e, 2], loops[e, 3] = low, high, centre, recent
    loops[e, 4], loops[e, 5], loops[e, 6], loops[e, 7] = amplitude, share, secant, added
    return float(added)


@kernel
def _advance(
    ground: Vector,
    dt: float,
    fading: float,
    nodes: Matrix,
    elements: Matrix,
    mechanisms: Matrix,
    weights: Matrix,
    coupling: Matrix,
    knots: Matrix,
    stiffnesses: Matrix,
    loop_shares: Matrix,
    secants: Matrix,
    thinned: Indices,
    node_state: MutableMatrix,
    element_state: MutableMatrix,
    loops: MutableMatrix,
    memory: MutableMatrix,
    springs: MutableMatrix,
    stretch: MutableVolume,
) -> None:
    mass, kept, pushed = nodes[0], nodes[1], nodes[2]
    per_thickness, relaxed, viscosity, strength = elements[0], elements[1], elements[2], elements[3]
    displacement, velocity = node_state[0], node_state[1]
    strains, felt_strains, masings = element_state[0], element_state[1], element_state[2]
    changes, stresses, sums = np.empty(strains.size), np.zeros(mass.size), np.empty((1, LANES))
    moves, rises = np.empty(strains.size), np.empty(strains.size)
    for step in range(ground.size):
        for e in range(strains.size):
            strain = (displacement[e + 1] - displacement[e]) * per_thickness[e]
            change, felt = strain - strains[e], relaxed[e] * strain
            for m in range(memory.shape[1]):
                memory[e, m] = mechanisms[0, m] * memory[e, m] + mechanisms[1, m] * change
                felt += weights[e, m] * memory[e, m]
            masing = _masing_stress(
                felt - felt_strains[e], e * knots.shape[0], knots, stiffnesses, springs, sums
            )
            moves[e], rises[e] = felt - felt_strains[e], masing - masings[e]
            strains[e], felt_strains[e], masings[e], changes[e] = strain, felt, masing, change
            stresses[e] = masing
        for e in thinned:
            stresses[e] += _thinning(
                loops, e, felt_strains[e], moves[e], rises[e], fading, loop_shares, secants, knots
            )
            stresses[e] = min(max(stresses[e], -strength[e]), strength[e])
        for e in range(strains.size):
            stretch[2, step, e], stretch[3, step, e] = strains[e], stresses[e]
            stresses[e] += viscosity[e] * changes[e]
        for cause in range(coupling.shape[0]):
            row, change = coupling[cause], changes[cause]
            for e in range(row.size):
                stresses[e] += row[e] * change
        # Viscosity would otherwise brake a layer that slides, and pass on more than it can carry.
        for e in range(strains.size):
            stresses[e] = min(max(stresses[e], -strength[e]), strength[e])

        above, base = 0.0, displacement[-1]
        for n in range(mass.size):
            below = stresses[n]
            faster = kept[n] * velocity[n] + pushed[n] * (below - above - mass[n] * ground[step])
            stretch[0, step, n] = (faster - velocity[n]) / dt + ground[step]
            stretch[1, step, n] = displacement[n] - base
            velocity[n], above = faster, below
            displacement[n] += faster * dt
