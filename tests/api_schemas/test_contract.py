"""The contract imports nothing from the science, so these hold the two together."""

from typing import get_args

import pytest

from api_schemas import motions, records
from api_schemas.kinds import response_spectrum, site_response
from yure import units
from yure.formats import reading
from yure.site import analysis, waves
from yure.spectra import response


@pytest.mark.parametrize(
    ("offered", "known"),
    [
        (records.FileFormat, reading.FORMATS),
        (motions.Unit, units.UNITS),
        (motions.Quantity, get_args(units.Quantity)),
        (response_spectrum.Interpolation, get_args(response.Interpolation)),
        (site_response.WaveField, get_args(waves.WaveField)),
        (site_response.Method, get_args(analysis.Method)),
    ],
)
def test_the_choices_are_the_same(offered, known):
    assert set(get_args(offered)) == set(known)
