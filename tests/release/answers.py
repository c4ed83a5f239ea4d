"""All that a service says of what it has stored, in a form that is small enough to keep."""

import hashlib
import json

_LONGEST_KEPT = 12


def answers(api, collections=("profiles", "records", "batches", "jobs")):
    """By address. Long lists and files are given by their checksums."""
    found = {}

    def get(url):
        response = api.get(url)
        assert response.status_code == 200, (url, response.text)
        is_json = response.headers["content-type"] == "application/json"
        found[url] = _shortened(response.json()) if is_json else _sha256(response.content)
        return is_json and response.json()

    def each(collection):
        if collection not in collections:
            return []
        listed = api.get(f"/v1/{collection}?limit=1000").json()["items"]
        found[f"/v1/{collection}"] = [item["id"] for item in listed]
        return [get(f"/v1/{collection}/{item['id']}") for item in listed]

    each("profiles")
    for record in each("records"):
        get(f"/v1/records/{record['id']}/data")
        if record["original"]:
            get(record["original"]["url"])
    for result in [*each("batches"), *filter(None, (job["result"] for job in each("jobs")))]:
        for section in ("tables", "arrays", "plots"):
            for link in result.get(section, {}).values():
                get(link["url"].replace(".svg", ".json"))
    return found


def lost(then, now, path=""):
    """Where today's answer does not hold the earlier one. It may have more keys."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            yield from lost(value, now[key], f"{path} {key}") if key in now else [f"{path} {key}"]
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for index, pair in enumerate(zip(then, now, strict=True)):
            yield from lost(*pair, f"{path} {index}")
    elif then != now:
        yield f"{path}: {then!r} is now {now!r}"


def with_ids(part, ids):
    """A request, with the ids that the examples use replaced by those of another database."""
    if isinstance(part, list):
        return [with_ids(each, ids) for each in part]
    if not isinstance(part, dict):
        return part
    return {
        key: ids[key][each] if key in ids else with_ids(each, ids) for key, each in part.items()
    }


def _shortened(part):
    if isinstance(part, dict):
        return {key: _shortened(value) for key, value in part.items()}
    if not isinstance(part, list):
        return part
    if len(part) <= _LONGEST_KEPT:
        return [_shortened(each) for each in part]
    if isinstance(part[0], dict):
        keys = dict.fromkeys(key for row in part for key in row)
        return {key: _shortened([row.get(key) for row in part]) for key in keys}
    return _sha256(json.dumps(part).encode())


def _sha256(content):
    return hashlib.sha256(content).hexdigest()[:16]
