"""What is doubtful about a profile: things left out, given to no effect, or in the wrong unit."""

from collections.abc import Iterable

import numpy as np

from yure.diagnostics import Caution
from yure.site.curves import Curves, Darendeli, Tabulated
from yure.site.profile import Profile

# Strains at which a curve is half way. Most soils are there by 0.3%; peat and rock, by 1 or 2%.
_UNUSUALLY_LATE = 0.008
_LATER_THAN_ANY_SOIL = 0.02
_USUAL_FIRST_PERCENT = 1e-4
"""Published tables start at a strain of 0.0001%."""


def profile_cautions(profile: Profile, method: str, softens: bool) -> list[Caution]:
    """For an analysis by `method`, in which some layer `softens` or none does."""
    cautions, curves_rule = [], method not in ("linear", "nonlinear")
    soil = profile.with_stresses().soil
    if bare := numbered(
        layer.damping is None
        and not (curves_rule and layer.curves)
        and not layer.small_strain_damping
        for layer in soil
    ):
        message = f"No damping is given at small strain, so undamped: layer {bare}."
        cautions.append(Caution("undamped-layers", message))
    if curves_rule and (
        overruled := numbered(
            layer.curves and (layer.damping or 0) > 2 * layer.curves.at(0).damping + 0.005
            for layer in soil
        )
    ):
        message = (
            f"In layer {overruled} the curves set the damping, and start well below "
            "the layer's own, which is not used. Set the curves' min_damping for a floor."
        )
        cautions.append(Caution("damping-overruled", message))
    if method != "linear" and profile.soil and not softens:
        message = "No layer above the half-space has curves, so the analysis is linear."
        cautions.append(Caution("no-curves", message))
    if method != "linear" and profile.layers[-1].curves:
        message = "The half-space stays linear: its curves give only its small-strain damping."
        cautions.append(Caution("linear-half-space", message))
    if profile.water_table is None and any(layer.needs_stress for layer in profile.soil):
        message = "The profile has no water_table, so Darendeli's stresses are for dry ground."
        cautions.append(Caution("no-water-table", message))
    return cautions + (percent_cautions(profile) if softens else [])


def percent_cautions(profile: Profile) -> list[Caution]:
    """Strains in percent that are taken as fractions leave the soil all but linear."""
    late = [_strain_if_late(layer.curves) for layer in profile.soil]
    if not (first := next(filter(None, late), None)):
        return []
    message = (
        f"The curves of layer {numbered(late)} are half way only at a strain of {first:.3g}, which "
        f"is {100 * first:.3g}%; most soils are by 0.3%. If their strains are in percent, divide "
        "them by 100: as given, the soil hardly softens or damps."
    )
    return [Caution("curves-in-percent", message)]


def numbered(chosen: Iterable[object]) -> str:
    """The numbers, from 1, of the layers for which `chosen` is true."""
    return ", ".join(str(number) for number, each in enumerate(chosen, start=1) if each)


def _strain_if_late(curves: Curves | None) -> float | None:
    if curves is None or isinstance(curves, Darendeli):
        return None
    if not isinstance(curves, Tabulated):
        return curves.reference_strain if curves.reference_strain > _UNUSUALLY_LATE else None
    for strains, halfway in (
        (curves.modulus_strain, _half_modulus_strain(curves)),
        (curves.damping_strain, _half_damping_strain(curves)),
    ):
        starts_as_percent = strains[0] > 0.9 * _USUAL_FIRST_PERCENT
        if halfway > (_UNUSUALLY_LATE if starts_as_percent else _LATER_THAN_ANY_SOIL):
            return halfway
    return None


def _half_modulus_strain(table: Tabulated) -> float:
    """Of the hyperbola through the point nearest to G/G₀ = ½. 0 if the curve is all but level."""
    nearest = int(np.abs(np.subtract(table.modulus_ratio, 0.5)).argmin())
    ratio = table.modulus_ratio[nearest]
    falls = ratio < 0.95 and np.ptp(table.modulus_ratio) > 0.05
    return table.modulus_strain[nearest] * ratio / (1 - ratio) if falls else 0.0


def _half_damping_strain(table: Tabulated) -> float:
    """Where damping has made half of its rise. 0 if it is all but level."""
    rise = np.maximum.accumulate(table.damping) - table.damping[0]
    halfway = np.interp(rise[-1] / 2, rise, np.log(table.damping_strain))
    return float(np.exp(halfway)) if rise[-1] > 0.02 else 0.0
