"""`source-model`."""

from dataclasses import asdict

from pydantic import ValidationError

from api_schemas.faults import FaultPoint, Patch, Scenario
from api_schemas.figures import Figure
from api_schemas.kinds.source_model import SourceModelRequest, SourceModelSummary
from workers.kinds.kind import Column, Inputs, Kind, Outcome, Plan
from workers.kinds.parts.scenarios import fault_panel
from workers.kinds.parts.tables import from_attributes, numbered
from yure.diagnostics import Caution, InputError
from yure.progress import Progress
from yure.source.recipe import SourceModel, recipe

_REGIONS = {"area": "m2", "slip": "m", "moment": "N·m", "stress_drop": "Pa", "rise_time": "s"}
_PLACES = dict.fromkeys(["along_strike", "down_dip", "length", "width"], "m")


def plan(request: SourceModelRequest, inputs: Inputs) -> Plan:
    model, _ = _model(request)
    return Plan(seconds=0, memory=0, cautions=_cautions(request, model))


def run(request: SourceModelRequest, inputs: Inputs, progress: Progress) -> Outcome:
    model, scenario = _model(request)
    regions = [*model.asperities, model.background]
    table = {
        "region": Column([patch.name for patch in scenario.patches]),
        **from_attributes(regions, _REGIONS),
        **from_attributes([region.rectangle for region in regions], _PLACES),
    }
    summary = SourceModelSummary(
        moment=model.moment,
        magnitude=model.magnitude,
        mean_slip=model.mean_slip,
        mean_stress_drop=model.mean_stress_drop,
        short_period_level=model.short_period_level,
        asperity_area=sum(region.area for region in model.asperities),
        scenario=scenario,
    )
    figure = Figure(title=f"Source model, Mw {model.magnitude:.1f}", panels=[fault_panel(scenario)])
    return Outcome(
        summary, {"regions": table}, {"fault": figure}, cautions=_cautions(request, model)
    )


def _model(request: SourceModelRequest) -> tuple[SourceModel, Scenario]:
    asked = request.asperities
    model = recipe(
        asperities=asked
        if isinstance(asked, int)
        else [(at.along_strike, at.down_dip) for at in asked],
        **request.model_dump(exclude={"label", "fault", "hypocenter", "asperities"}),
    )
    largest = model.asperities[0].rectangle
    start = request.hypocenter or FaultPoint(
        along_strike=largest.centre[0],
        down_dip=min(largest.down_dip + largest.width, request.width),
    )
    if start.along_strike > request.length or start.down_dip > request.width:
        raise InputError("The hypocentre is not on the fault.", "hypocenter")
    regions = numbered(model.asperities, "asperity") | {"background": model.background}
    try:
        patches = [
            Patch(
                name=name,
                background=region is model.background,
                moment=region.moment,
                stress_drop=region.stress_drop,
                rise_time=region.rise_time,
                **asdict(region.rectangle),
            )
            for name, region in regions.items()
        ]
        scenario = Scenario(
            fault=request.fault,
            hypocenter=start,
            vs=request.vs,
            rupture_velocity=model.rupture_velocity,
            patches=patches,
        )
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(
            f"For such a fault the recipe gives an impossible {first['loc'][0]}, "
            f"{first['input']:.3g}."
        ) from None
    return model, scenario


def _cautions(request: SourceModelRequest, model: SourceModel) -> list[Caution]:
    if request.width <= 30_000 and 5.5 <= model.magnitude <= 8.2:
        return []
    message = (
        "The scaling is that of large crustal earthquakes, and this one has Mw "
        f"{model.magnitude:.1f} "
        f"and a width of {request.width / 1000:g} km. Subduction zones scale otherwise."
    )
    return [Caution("beyond-the-recipe", message)]


KIND = Kind("source-model", "Source model", SourceModelRequest, SourceModelSummary, plan, run)
