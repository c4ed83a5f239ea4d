import pytest

from tests.support.server import codes

KIND = "design-spectrum"


def test_a_spectrum_is_labelled_with_its_edition_and_says_when_it_is_stretched(api):
    target = {"type": "eurocode-8", "ag": 3.0, "ground": "B"}
    job = api.run(KIND, target=target)
    assert "EN 1998-1:2004" in job["result"]["summary"]["edition"]
    assert api.table(job, "spectrum", period=1.0)["sa"] == pytest.approx(4.5)
    assert not codes(job)
    assert codes(api.run(KIND, target=target, periods=[5])) == {"beyond-the-code"}


@pytest.mark.parametrize(
    ("request_", "pointer", "words"),
    [
        (
            {"target": {"type": "notification-1461", "level": "rare"}, "dampings": [0.02]},
            "/dampings",
            "5% damping",
        ),
        ({"target": {"type": "asce-7-16", "sds": 9.8, "sd1": 0.6, "tl": 8}}, "/target/sds", "in g"),
        (
            {"target": {"type": "eurocode-8", "ag": 3, "ground": "B", "tc": 3}},
            "/target",
            "must increase",
        ),
        (
            {"target": {"type": "table", "periods": [0.1, 1], "sa": [800, 500]}},
            "/target/sa/0",
            "gal",
        ),
        (
            {"target": {"type": "table", "periods": [0.1, 1], "sa": [8, 5]}, "periods": [2]},
            "/target",
            "covers",
        ),
    ],
)
def test_bad_input_is_refused_by_name(api, request_, pointer, words):
    error = api.refusal(KIND, **request_)
    assert error["pointer"] == pointer
    assert words in error["detail"]
