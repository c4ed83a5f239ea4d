"""Every method gives a result or a clear refusal. `benchmarks/extremes.py` goes further."""

import pytest

from tests.support.edges import degenerate, distinct_examples, fault

CASES = [
    pytest.param(kind, variant, id=f"{kind}/{name}, {case}")
    for kind, name, request in distinct_examples()
    for case, variant in degenerate(request).items()
]


@pytest.mark.parametrize(("kind", "request_"), CASES)
def test_the_least_of_inputs(embedded, kind, request_):
    problem, _ = fault(embedded.client, kind, request_)
    assert problem is None
