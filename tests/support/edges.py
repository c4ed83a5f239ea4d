"""The examples, pushed to their edges."""

import copy

import numpy as np

from service import examples
from tests.support.server import inline
from workers.kinds import KINDS

HALF_SPACE = {"layers": [{"vs": 600, "vp": 1500, "density": 2000, "damping": 0.01}]}


def distinct_examples():
    """The kind, name and request of one example for each method or model."""
    found = {}
    for kind in KINDS:
        for name, request in examples.requests(kind).items():
            model = request.get("model", {})
            way = [request.get(key) for key in ("method", "dimension", "wave")]
            found.setdefault(
                (kind, model.get("type"), "start_from" in model, *way), (name, request)
            )
    return [(kind, *each) for (kind, *_), each in found.items()]


def with_motions(part, values):
    if isinstance(part, list):
        return [with_motions(each, values) for each in part]
    if not isinstance(part, dict):
        return part
    if "record_id" in part or "job_id" in part:
        return inline(values, 0.01)
    return {key: with_motions(each, values) for key, each in part.items()}


def with_half_space(part):
    if not isinstance(part, dict):
        return part
    return {key: HALF_SPACE if key == "profile" else with_half_space(v) for key, v in part.items()}


def degenerate(request):
    """By name, the variants that differ from the request."""
    variants = {
        "zeros": with_motions(request, np.zeros(2000)),
        "two samples": with_motions(request, [1, -1]),
        "a half-space alone": with_half_space(request),
    }
    return {name: each for name, each in variants.items() if each != request}


def extremes(request, schema):
    """The path and the request, for each number in turn at either of its schema's bounds."""

    def forms(part):
        yield part
        inner = [*part.get("anyOf", []), *part.get("oneOf", []), part.get("items")]
        for each in filter(None, [*inner, schema.get("$defs", {}).get(part.get("$ref", "")[8:])]):
            yield from forms(each)

    def bounds(value, part, path):
        if isinstance(value, dict):
            fields = next(
                form["properties"]
                for form in forms(part)
                if all(
                    key in form.get("properties", {})
                    and form["properties"][key].get("const", each) == each
                    for key, each in value.items()
                )
            )
            for key, field in fields.items():
                yield from bounds(value.get(key), field, (*path, key))
        elif isinstance(value, list):
            yield from bounds(value[0], part, (*path, 0)) if value else ()
        else:
            for form in forms(part):
                if form.get("type") in ("number", "integer"):
                    number = int if form["type"] == "integer" else float
                    least = form.get("minimum", form.get("exclusiveMinimum", -1e300) + 1e-300)
                    for bound in least, form.get("maximum", 1e300):
                        yield path, number(bound)

    for path, bound in bounds(request, schema, ()):
        part = changed = copy.deepcopy(request)
        for step in path[:-1]:
            part = part[step]
        part[path[-1]] = bound
        yield f"{'/'.join(map(str, path))} = {bound:g}", changed


def fault(api, kind, request):
    """What is wrong, unless there is a result or a clear refusal; and the job that has a result."""
    response = api.post(f"/v1/jobs/{kind}", json=request, headers={"Prefer": "wait=90"})
    if response.status_code == 422:
        return None, None
    if response.status_code == 202:
        api.post(f"{response.headers['location']}/cancel")
        return "it does not end", None
    if response.status_code != 201:
        return response.text, None
    job = response.json()
    if job["error"]:
        return None if job["error"]["code"] == "invalid-input" else job["error"], None
    return None, job
