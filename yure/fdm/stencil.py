"""One time step of the velocity-stress equations, and the layout in memory that it works on.

The grid is columns in x and y. A column holds its nine fields one after another, each running down
in z. The outer two columns on each side take no derivative across that side, so a grid one column
wide is a 2-D or 1-D problem, and a plane wave passes the sides undisturbed.
"""

from typing import NamedTuple

from yure.compiled.kernel import Indices, MutableSingles, Vector, inlined, kernel
from yure.compiled.strips import (
    NO_DENORMALS,
    STRIP,
    Strip,
    pointer,
    prefetch,
    read,
    swap_float_mode,
    write,
)
from yure.typing import Integers, Singles

FIELDS = 9
VX, VY, VZ, XX, YY, ZZ, XY, XZ, YZ = range(FIELDS)
STAGGER = (
    (1, 0, 0), (0, 1, 0), (0, 0, 1),
    (0, 0, 0), (0, 0, 0), (0, 0, 0),
    (1, 1, 0), (1, 0, 1), (0, 1, 1),
)  # fmt: skip
"""Each field's offset from its node in x, y and z, in half cells."""
REACH = 2
"""Of the stencil, in cells. It is also the index in z of the free surface."""
TAPS = 6
"""Of a vertical derivative near the surface or an interface, where each node has its own."""

# Each strip of material is these, times dt/h: buoyancies, stiffnesses, and what attenuation needs.
# For constant Q that is, for each mechanism, the part of the stiffnesses that it relaxes.
BX, BY, BZ, C11, C12, C13, C33, C66, C55, C44, LOSSES = range(11)
STIFFNESSES = LOSSES - C11
ELASTIC, GRAVES, CONSTANT_Q = range(3)

# Each index along an axis has these strips: the PML's at nodes and between them, and the shares
# that a sponge and the calming take in a step. In z, `REACHED` and `CALMING` scale the sides'.
GAIN, DECAY, HALF_GAIN, HALF_DECAY, SPONGE, REACHED, CALMING, ABSORBER_STRIPS = range(8)
SHEAR_CALMING = 0.25
"""The calming of the shear stress in the vertical plane across a side, over that of VZ."""

_FETCHED_FIRST = 5
"""Of the nine fields, by the velocity update. Stress fetches the rest, so memory is never idle."""


class Layout(NamedTuple):
    """The PML at the bottom starts in strip `bottom`. A sweep takes `tile` rows in y at once."""

    nx: int
    ny: int
    nz: int
    attenuation: int
    bottom: int
    tile: int
    mechanisms: int


class _Arrays(NamedTuple):
    fields: Singles
    material: Singles
    absorber: Singles
    convolutions: Singles
    memory: Singles
    relaxation: Singles
    material_starts: Integers
    pml_starts: Integers
    stencils: Singles
    stencil_starts: Integers


class _Direction(NamedTuple):
    """The step to the next cell, and where its absorber, its convolutions and its stencils lie.

    -1 means no PML, and the plain stencil.
    """

    stride: int
    absorber: int
    convolutions: int
    stencils: int


@kernel
def sweep(
    fields: MutableSingles,
    material: MutableSingles,
    absorber: MutableSingles,
    convolutions: MutableSingles,
    memory: MutableSingles,
    relaxation: MutableSingles,
    material_starts: Indices,
    pml_starts: Indices,
    stencils: MutableSingles,
    stencil_starts: Indices,
    sizes: Indices,
    planes: Indices,
) -> None:
    """Advance velocity in x from `planes[0]` to `planes[1]`, and stress from `[2]` to `[3]`.

    Stress follows just behind velocity, while what both need is still in the cache.
    """
    mode = swap_float_mode(NO_DENORMALS)
    a = _Arrays(
        pointer(fields),
        pointer(material),
        pointer(absorber),
        pointer(convolutions),
        pointer(memory),
        pointer(relaxation),
        pointer(material_starts),
        pointer(pml_starts),
        pointer(stencils),
        pointer(stencil_starts),
    )
    n = Layout(sizes[0], sizes[1], sizes[2], sizes[3], sizes[4], sizes[5], sizes[6])
    for first in range(0, n.ny + REACH, n.tile):
        for i in range(planes[0], max(planes[1], planes[3] + REACH)):
            for j in range(first, min(first + n.tile, n.ny + REACH)):
                # A column is too short for the processor to see what will be read next.
                soon = (i + REACH) * n.ny + j + 2
                if i < planes[1] and j < n.ny:
                    _advance_velocity(a, n, i, j, soon)
                if planes[2] <= i - REACH < planes[3] and j >= REACH:
                    _advance_stress(a, n, i - REACH, j - REACH, soon)
    swap_float_mode(mode)


@kernel
def inject(
    fields: MutableSingles, nodes: Indices, weights: MutableSingles, amounts: Vector
) -> None:
    """Each amount has an equal run of `nodes` and `weights`."""
    run = nodes.size // amounts.size
    for point in range(amounts.size):
        if amounts[point]:
            for at in range(point * run, (point + 1) * run):
                fields[nodes[at]] += weights[at] * amounts[point]


@inlined
def _advance_velocity(a: _Arrays, n: Layout, i: int, j: int, soon: int) -> None:
    f, nz, here = a.fields, n.nz, i * n.ny + j
    top = here * FIELDS * nz
    for strip in range(nz // STRIP):
        _fetch(f, (soon * nz + strip * STRIP) * FIELDS, _FETCHED_FIRST)
        m, x, y, z = _surroundings(a, n, i, j, strip)
        beside = a.material_starts[min(here + 1, n.nx * n.ny - 1) * (nz // STRIP) + strip]
        if beside != m:
            _fetch(a.material, beside, LOSSES)
        if _is_special(x, y, z):
            _accelerate(a, n, top + strip * STRIP, m, x, y, z)
        else:
            _accelerate(a, n, top + strip * STRIP, m, _bare(x), _bare(y), _bare(z))


@inlined
def _advance_stress(a: _Arrays, n: Layout, i: int, j: int, soon: int) -> None:
    f, nz, here = a.fields, n.nz, i * n.ny + j
    top = here * FIELDS * nz
    for strip in range(nz // STRIP):
        _fetch(
            f,
            (soon * nz + strip * STRIP) * FIELDS + _FETCHED_FIRST * STRIP,
            FIELDS - _FETCHED_FIRST,
        )
        p, cell = top + strip * STRIP, here * nz + strip * STRIP
        m, x, y, z = _surroundings(a, n, i, j, strip)
        if _is_special(x, y, z):
            _deform(a, n, p, cell, m, x, y, z)
        else:
            _deform(a, n, p, cell, m, _bare(x), _bare(y), _bare(z))


@inlined
def _accelerate(
    a: _Arrays, n: Layout, p: int, m: int, x: _Direction, y: _Direction, z: _Direction
) -> None:
    """The velocities of the strip at `p`, whose material is at `m`."""
    f, nz = a.fields, n.nz
    xy, xz, yz = p + XY * nz, p + XZ * nz, p + YZ * nz
    fx = _ahead(a, p + XX * nz, x, 0) + _behind(a, xy, y, 0) + _behind(a, xz, z, 0)
    fy = _behind(a, xy, x, 1) + _ahead(a, p + YY * nz, y, 1) + _behind(a, yz, z, 1)
    fz = _behind(a, xz, x, 2) + _behind(a, yz, y, 2) + _ahead(a, p + ZZ * nz, z, 2)
    keep, keep_below = _kept(a, n, m, x, y, z)
    _add(f, p + VX * nz, _of(a.material, m, BX) * fx, keep)
    _add(f, p + VY * nz, _of(a.material, m, BY) * fy, keep)
    keep_below = _calmed(a, _calmed(a, keep_below, x, z, 1.0), y, z, 1.0)
    _add(f, p + VZ * nz, _of(a.material, m, BZ) * fz, keep_below)


@inlined
def _deform(
    a: _Arrays, n: Layout, p: int, cell: int, m: int, x: _Direction, y: _Direction, z: _Direction
) -> None:
    """The stresses of that strip, which starts at the grid's `cell`."""
    f, nz = a.fields, n.nz
    vx, vy, vz = p + VX * nz, p + VY * nz, p + VZ * nz
    strain = (
        _behind(a, vx, x, 3),
        _behind(a, vy, y, 3),
        _behind(a, vz, z, 3),
        _ahead(a, vy, x, 4) + _ahead(a, vx, y, 4),
        _ahead(a, vz, x, 5) + _ahead(a, vx, z, 4),
        _ahead(a, vz, y, 5) + _ahead(a, vy, z, 5),
    )
    xx, yy, zz, xy, xz, yz = _hooke(a.material, m, strain)
    for mechanism in range(n.mechanisms):
        _fetch(a.memory, 6 * ((cell + 4 * STRIP) * n.mechanisms + mechanism * STRIP), 6)
        lost = _hooke(a.material, m + (1 + mechanism) * STIFFNESSES * STRIP, strain)
        at = 6 * (cell * n.mechanisms + mechanism * STRIP)
        law = a.relaxation[2 * mechanism], a.relaxation[2 * mechanism + 1]
        xx, yy = xx - _relaxed(a, at, 0, law, lost), yy - _relaxed(a, at, 1, law, lost)
        zz, xy = zz - _relaxed(a, at, 2, law, lost), xy - _relaxed(a, at, 3, law, lost)
        xz, yz = xz - _relaxed(a, at, 4, law, lost), yz - _relaxed(a, at, 5, law, lost)
    keep, keep_below = _kept(a, n, m, x, y, z)
    _add(f, p + XX * nz, xx, keep)
    _add(f, p + YY * nz, yy, keep)
    _add(f, p + ZZ * nz, zz, keep)
    _add(f, p + XY * nz, xy, keep)
    _add(f, p + XZ * nz, xz, _calmed(a, keep_below, x, z, SHEAR_CALMING))
    _add(f, p + YZ * nz, yz, _calmed(a, keep_below, y, z, SHEAR_CALMING))


@inlined
def _is_special(x: _Direction, y: _Direction, z: _Direction) -> bool:
    return max(x.convolutions, y.convolutions, z.convolutions, z.stencils) >= 0


@inlined
def _bare(along: _Direction) -> _Direction:
    """Known to be plain, so that the compiler makes a copy of the update with no branches."""
    return _Direction(along.stride, along.absorber, -1, -1)


@inlined
def _surroundings(
    a: _Arrays, n: Layout, i: int, j: int, strip: int
) -> tuple[int, _Direction, _Direction, _Direction]:
    """Where a strip's material lies, and its three directions."""
    here = i * n.ny + j
    starts = a.pml_starts[3 * here], a.pml_starts[3 * here + 1], a.pml_starts[3 * here + 2]
    size, column, down = ABSORBER_STRIPS * STRIP, FIELDS * n.nz, 6 * STRIP * strip
    return (
        a.material_starts[here * (n.nz // STRIP) + strip],
        _Direction(
            n.ny * column if REACH <= i < n.nx - REACH else 0,
            i * size,
            starts[0] + down if starts[0] >= 0 else -1,
            -1,
        ),
        _Direction(
            column if REACH <= j < n.ny - REACH else 0,
            (n.nx + j) * size,
            starts[1] + down if starts[1] >= 0 else -1,
            -1,
        ),
        _Direction(
            1,
            (n.nx + n.ny + strip) * size,
            starts[2] + 6 * STRIP * (strip - n.bottom) if strip >= n.bottom else -1,
            a.stencil_starts[strip],
        ),
    )


@inlined
def _ahead(a: _Arrays, p: int, along: _Direction, slot: int) -> Strip:
    """The derivative half a cell ahead of `p`, times h. `slot` is its convolution in a PML."""
    return _stretched(a, _difference(a, p, along, 0), along, slot, HALF_GAIN)


@inlined
def _behind(a: _Arrays, p: int, along: _Direction, slot: int) -> Strip:
    return _stretched(a, _difference(a, p - along.stride, along, TAPS), along, slot, GAIN)


@inlined
def _difference(a: _Arrays, p: int, along: _Direction, first_tap: int) -> Strip:
    f, s = a.fields, along.stride
    if along.stencils < 0:
        near, far = read(f, p + s) - read(f, p), read(f, p + 2 * s) - read(f, p - s)
        plain: Strip = 9 / 8 * near - 1 / 24 * far
        return plain
    total: Strip = _of(a.stencils, along.stencils, first_tap) * read(f, p - 2)
    for tap in range(1, TAPS):
        total = total + _of(a.stencils, along.stencils, first_tap + tap) * read(f, p - 2 + tap)
    return total


@inlined
def _stretched(a: _Arrays, slope: Strip, along: _Direction, slot: int, gain: int) -> Strip:
    if along.convolutions < 0:
        return slope
    at = along.convolutions + slot * STRIP
    prefetch(a.convolutions, at + 24 * STRIP)
    past = _of(a.absorber, along.absorber, gain + 1) * read(a.convolutions, at)
    convolution: Strip = past + _of(a.absorber, along.absorber, gain) * slope
    write(a.convolutions, at, convolution)
    return slope + convolution


@inlined
def _hooke(material: Singles, m: int, strain: tuple[Strip, ...]) -> tuple[Strip, ...]:
    xx, yy, zz, xy, xz, yz = strain
    c11, c12, c13 = _of(material, m, C11), _of(material, m, C12), _of(material, m, C13)
    return (
        c11 * xx + c12 * yy + c13 * zz,
        c12 * xx + c11 * yy + c13 * zz,
        c13 * (xx + yy) + _of(material, m, C33) * zz,
        _of(material, m, C66) * xy,
        _of(material, m, C55) * xz,
        _of(material, m, C44) * yz,
    )


@inlined
def _relaxed(
    a: _Arrays, at: int, component: int, law: tuple[float, float], lost: tuple[Strip, ...]
) -> Strip:
    """The stress that one mechanism relaxes in this step, by the trapezoid rule."""
    old = _of(a.memory, at, component)
    new = law[0] * old + law[1] * lost[component]
    write(a.memory, at + component * STRIP, new)
    mean: Strip = 0.5 * (old + new)
    return mean


@inlined
def _kept(
    a: _Arrays, n: Layout, m: int, x: _Direction, y: _Direction, z: _Direction
) -> tuple[Strip, Strip]:
    """What the sponge and Graves's factor leave, at nodes and half a cell below."""
    across_x, across_y = (
        a.absorber[x.absorber + SPONGE * STRIP],
        a.absorber[y.absorber + SPONGE * STRIP],
    )
    sideways = (across_x + across_y - across_x * across_y) * _of(a.absorber, z.absorber, REACHED)
    keep = (1 - sideways) * (1 - _of(a.absorber, z.absorber, SPONGE))
    if n.attenuation == GRAVES:
        return keep * _of(a.material, m, LOSSES), keep * _of(a.material, m, LOSSES + 1)
    return keep, keep


@inlined
def _calmed(a: _Arrays, keep: Strip, side: _Direction, z: _Direction, weight: float) -> Strip:
    if side.convolutions < 0:
        return keep
    loss = weight * _of(a.absorber, side.absorber, CALMING) * _of(a.absorber, z.absorber, CALMING)
    calmed: Strip = keep * (1 - loss)
    return calmed


@inlined
def _fetch(table: Singles, start: int, strips: int) -> None:
    for which in range(strips):
        prefetch(table, start + which * STRIP)


@inlined
def _of(table: Singles, start: int, which: int) -> Strip:
    return read(table, start + which * STRIP)


@inlined
def _add(fields: Singles, p: int, change: Strip, keep: Strip) -> None:
    write(fields, p, (read(fields, p) + change) * keep)
