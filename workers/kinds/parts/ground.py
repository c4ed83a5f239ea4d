"""A profile of the HTTP contract as a profile of the science."""

import math

from api_schemas import curves as schemas
from api_schemas.profiles import InlineProfile
from yure.site.curves import Curves, Darendeli, HardinDrnevich, RambergOsgood, Tabulated
from yure.site.profile import Layer, Profile


def as_profile(profile: InlineProfile) -> Profile:
    layers = (
        Layer(
            thickness=layer.thickness or math.inf,
            vs=layer.vs,
            density=layer.density,
            damping=1 / (2 * layer.qs) if layer.qs else layer.damping,
            curves=_as_curves(layer.curves) if layer.curves else None,
            vp=layer.vp,
            name=layer.name,
            qp=layer.qp,
            strength=layer.strength,
        )
        for layer in profile.layers
    )
    return Profile(tuple(layers), profile.water_table)


def _as_curves(curves: schemas.Curves) -> Curves:
    parameters = curves.model_dump(exclude={"model"})
    match curves:
        case schemas.HardinDrnevichCurves():
            return HardinDrnevich(**parameters)
        case schemas.RambergOsgoodCurves():
            return RambergOsgood(**parameters)
        case schemas.DarendeliCurves():
            return Darendeli(**parameters)
        case schemas.TableCurves(modulus=modulus, damping=damping):
            return Tabulated(
                *map(tuple, (modulus.strain, modulus.ratio, damping.strain, damping.ratio))
            )
