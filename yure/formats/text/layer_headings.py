"""What the headings of a layer table mean, in English and Japanese."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from yure.diagnostics import InputError
from yure.formats.intake import Intake
from yure.formats.numbers import quoted
from yure.formats.text.headings import Heading
from yure.units import GRAVITY

TEXT_FIELDS = ("name", "model")

_FOOT, _POUND = 0.3048, 0.45359237
_PSF = _POUND * GRAVITY / _FOOT**2
_LENGTH = {"m": 1.0, "cm": 0.01, "mm": 0.001, "km": 1000.0, "ft": _FOOT, "feet": _FOOT}
_SPEED = {f"{name}/s": size for name, size in _LENGTH.items()} | {"mps": 1.0, "fps": _FOOT}
_MASS = {
    "kg/m3": 1.0,
    "t/m3": 1e3,
    "g/cm3": 1e3,
    "g/cc": 1e3,
    "mg/m3": 1e3,
    "ton/m3": 1e3,
    "kgm3": 1.0,
}
_WEIGHT = {
    "kn/m3": 1e3 / GRAVITY, "n/m3": 1 / GRAVITY, "tf/m3": 1e3, "gf/cm3": 1e3, "kgf/m3": 1.0,
    "pcf": _POUND / _FOOT**3, "lb/ft3": _POUND / _FOOT**3, "kcf": 1e3 * _POUND / _FOOT**3,
}  # fmt: skip
_STRESS = {
    "pa": 1.0, "kpa": 1e3, "mpa": 1e6, "n/m2": 1.0, "kn/m2": 1e3, "mn/m2": 1e6, "n/mm2": 1e6,
    "tf/m2": 1e3 * GRAVITY, "kgf/cm2": 1e4 * GRAVITY,
    "psf": _PSF, "lb/ft2": _PSF, "ksf": 1e3 * _PSF, "psi": 144 * _PSF,
}  # fmt: skip
_RATIO = {"%": 0.01, "percent": 0.01, "pct": 0.01, "fraction": 1.0}
_PLAIN = {"%": 1.0}
_US_UNITS = ("ft", "feet", "ft/s", "fps", "pcf", "lb/ft3", "kcf", "psf", "lb/ft2", "ksf", "psi")
_UNITS = _LENGTH | _SPEED | _MASS | _WEIGHT | _STRESS | _RATIO

# The first pattern to match the whole of a heading, in lower case with no spaces, decides it.
_VOCABULARY: tuple[tuple[str, str, dict[str, float]], ...] = (
    ("thickness", r"(layer)?(thickness|thick|thk)[hd]?|(地?層厚|厚さ|層の厚さ)[hd]?|dz", _LENGTH),
    (
        "top",
        r"(depth(to|of)?)?(layer)?top(depth)?|depthfrom|from|ztop|(上端|上面)(深度|深さ)?",
        _LENGTH,
    ),
    (
        "bottom",
        r"(depth(to|of)?)?(layer)?(bottom|base)(depth)?|depthto|to|(下端|下面)(深度|深さ)?",
        _LENGTH,
    ),
    ("depth", r"(depth|深度|深さ)z?|z", _LENGTH),
    (
        "vs",
        r"(vs)?((s|shear)(wave)?(velocity|speed|vel)|s波速度|せん断波速度|剪断波速度)?(vs)?",
        _SPEED,
    ),
    ("vp", r"(vp)?((p|compressional)(wave)?(velocity|speed|vel)|p波速度)?(vp)?", _SPEED),
    (
        "density",
        r"((mass|wet|bulk|soil)?(density|dens)|(湿潤|質量)?密度|単位体積質量)?(ρ|rho)?t?",
        _MASS | _WEIGHT,
    ),
    (
        "weight",
        r"((total|wet)?unit(weight|wt)|(湿潤)?単位(体積)?重量)?(γ|gamma)?t?",
        _MASS | _WEIGHT,
    ),
    ("reference_strain", r"(ref(erence)?strain|[基規]準(ひずみ|歪み?))?(γr(ef)?|γ05)?", _RATIO),
    ("max_damping", r"(max(imum)?damping(ratio)?|最大減衰(定数|比)?)?(hmax)?", _RATIO),
    ("min_damping", r"(min(imum)?damping(ratio)?|最小減衰(定数|比)?)?([hd]min)?", _RATIO),
    ("damping", r"(damping(ratio)?|減衰(定数|比|率)?)[hdξζ]?|[ξζ]", _RATIO),
    (
        "strength",
        r"((undrained)?(shear)?strength|(非排水)?(せん断|剪断)(強度|強さ))?(su|cu|(τ|tau)(f|max))?",
        _STRESS,
    ),
    ("qs", r"qs?値?", {}),
    ("qp", r"qp値?", {}),
    ("plasticity_index", r"plasticityindex|pi|ip|塑性指数(ip)?", _PLAIN),
    ("ocr", r"ocr|過圧密比", {}),
    ("model", r"(curves?|soil)?model|curves?|モデル", {}),
    (
        "name",
        r"(layer|soil)?name|soil(type)?|material|description|土質(名|区分)?|地?層名|地層|地質|名称",
        {},
    ),
)
_DIMENSIONED = {
    **dict.fromkeys(["thickness", "top", "bottom", "depth"], "m"),
    "vs": "m/s",
    "vp": "m/s",
    "density": "kg/m3",
    "strength": "Pa",
}
_ROW_NUMBER = re.compile(r"#|no|layer(no|number)?|id|index|層?番号|層(no)?")


@dataclass(frozen=True)
class Meaning:
    field: str
    in_si: float = 1.0
    is_ratio: bool = False
    unit: str = ""
    """Empty if the heading gives none."""


def is_unit(text: str) -> bool:
    return _unit_name(text) in _UNITS


def meanings(headings: Sequence[Heading], check: bool = True) -> list[Meaning | None]:
    """For each heading. Without a unit a column is in SI. `check` refuses what is unusable."""
    found = [_meaning(heading, check) for heading in headings]
    fields = [meaning.field for meaning in found if meaning]
    if check:
        for field in fields:
            if fields.count(field) > 1 and field != "name":
                raise InputError(f"Two columns give the {field}. Remove or rename one.")
        if "density" not in fields:
            raise InputError("No column gives the density (density, 密度) or the unit weight.")
    return found


def beside_us_units(found: Sequence[Meaning | None], intake: Intake) -> list[Meaning | None]:
    """Where other columns are in feet or pounds, one without a unit is hardly in SI.

    If none is metric, lengths and velocities are taken in feet. Either way it is warned of.
    """
    stated = [each.unit for each in found if each and each.unit and each.field in _DIMENSIONED]
    us_units = [unit for unit in stated if unit in _US_UNITS]
    settled = list(found)
    for index, meaning in enumerate(found):
        if us_units and meaning and not meaning.unit and meaning.field in _DIMENSIONED:
            unit = _DIMENSIONED[meaning.field]
            if us_units == stated and unit in ("m", "m/s"):
                unit = unit.replace("m", "ft")
                settled[index] = Meaning(meaning.field, _FOOT, unit=unit)
            intake.warn(
                "unit-assumed",
                f"The {meaning.field} column gives no unit, while another is in {us_units[0]}. It "
                f"was taken in {unit}. Put the unit in its heading to be sure.",
            )
    return settled


def is_row_number(heading: Heading) -> bool:
    return bool(_ROW_NUMBER.fullmatch(_key(heading.name)))


def _meaning(heading: Heading, check: bool) -> Meaning | None:
    key, unit = _key(heading.name), _unit_name(heading.unit)
    if key == "h":  # In Japanese tables H is the thickness and h the damping.
        key = (
            "thickness"
            if unit in _LENGTH or (heading.name.strip() == "H" and unit not in _RATIO)
            else "damping"
        )
    for field, pattern, units in _VOCABULARY:
        if key not in ("", "t") and re.fullmatch(pattern, key):
            # Brackets may hold the column's symbol in place of a unit.
            if field in TEXT_FIELDS or re.fullmatch(pattern, key + _key(unit)):
                unit = ""
            if check and unit not in units and (unit or field == "weight"):
                raise InputError(
                    f"The column {quoted(heading.name)} has the unit {quoted(heading.unit)}. "
                    f"Use one of: {', '.join(units) or 'none'}."
                )
            name = "density" if field == "weight" else field
            return Meaning(name, units.get(unit, 1.0), units is _RATIO, unit)
    return None


def _key(name: str) -> str:
    return re.sub(r"[\s_\-.,:/]", "", name.lower())


def _unit_name(text: str) -> str:
    name = re.sub(r"[\s^*]|^g\.?l\.?-?", "", text.lower()).replace("sec", "s")
    return (
        ""
        if name == "-"
        else re.sub(r"[·.]?(s|c?m)-([123])$", lambda m: f"/{m[1]}{m[2].strip('1')}", name)
    )
