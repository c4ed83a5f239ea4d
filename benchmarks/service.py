"""The service under load, on PostgreSQL and Redis: batches, many stored jobs, many clients."""

import asyncio
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import httpx
import psutil

from benchmarks import no_ops
from benchmarks.harness import Measure, timed
from tests.support.compose import Compose
from tests.support.server import until
from tests.support.signals import shaking, slow_spectrum

JOBS, CLIENTS = 2000, 200


def run():
    with tempfile.TemporaryDirectory() as folder, Compose(Path(folder), durable=True) as cluster:
        yield batch(cluster, 1)
        cluster.start("fast-2")
        cluster.until_ready()
        yield batch(cluster, 2)
        yield from waiting_clients(cluster)
        yield from stored_jobs(cluster)


def batch(cluster, workers):
    api = cluster.client
    template = {"motion": api.store(shaking(500), 0.01), "periods": [0.2, 1.0]}
    sweep = {"motion/scale": list(range(1, JOBS + 1))}
    began = time.perf_counter()
    body = {"kind": "response-spectrum", "template": template, "sweep": sweep}
    url = api.post("/v1/batches", json=body).headers["location"]
    accepted = time.perf_counter()
    until(lambda: api.get(url).json()["state"] == "succeeded", 900, every=0.5)
    rate = JOBS / (time.perf_counter() - accepted)
    return Measure(
        f"batch of {JOBS:,} spectra on {workers} worker(s): accepted in {accepted - began:.1f} s, "
        f"{rate:.0f} jobs/s; bare Celery no-ops {no_op_rate(cluster, workers):.0f} a second"
    )


def no_op_rate(cluster, count):
    """With Yure's acknowledgement and prefetch settings, on the same Redis."""
    url = cluster.environment()["YURE_BROKER_URL"]
    app, redis = no_ops.app, cluster.redis.client
    app.conf.broker_url = url
    command = [sys.executable, "-m", "celery", "-q", "-b", url, "-A", no_ops.__name__, "worker"]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    for _ in range(2 * JOBS):
        no_ops.no_op.delay()
    workers = [subprocess.Popen([*command, "-c1", f"-nw{n}"], **quiet) for n in range(count)]
    try:
        until(lambda: redis.llen("celery") <= JOBS, 300)
        left = redis.llen("celery")
        return left / timed(lambda: until(lambda: not redis.llen("celery"), 300))
    finally:
        for worker in workers:
            worker.terminate()
            worker.wait()


def waiting_clients(cluster):
    api, process = cluster.client, psutil.Process(cluster.processes["api"].pid)
    motion = api.store(shaking(100_000), 0.01)

    def connections():
        return sum(
            bool(each.raddr) and each.raddr.port == cluster.postgres.port
            for each in process.net_connections()
        )

    async def wait(suffix):
        url = f"/v1/jobs/{api.submit('response-spectrum', **slow_spectrum(motion))['id']}"
        options = {"headers": api.headers, "timeout": 120, "trust_env": False}
        limits = httpx.Limits(max_connections=None)
        async with httpx.AsyncClient(base_url=cluster.url, limits=limits, **options) as client:
            waiting = asyncio.gather(
                *(client.get(url + suffix, headers={"Prefer": "wait=90"}) for _ in range(CLIENTS))
            )
            await asyncio.sleep(4)
            listing = min(timed(lambda: api.get("/v1/jobs").raise_for_status()) for _ in range(5))
            held = process.num_threads(), connections()
            api.post(f"{url}/cancel")
            return *held, listing, sum("cancelled" in each.text for each in await waiting)

    for name, suffix in ("Prefer: wait", ""), ("events", "/events"):
        threads, held, listing, answered = asyncio.run(wait(suffix))
        yield Measure(
            f"{CLIENTS} clients on {name}: {answered} answered, {threads} threads, {held} database "
            f"connections, a list meanwhile {listing * 1e3:.0f} ms",
            answered == CLIENTS and threads < 60 and held <= 20 and listing < 0.5,
        )


def stored_jobs(cluster):
    api, sql = cluster.client, cluster.postgres.sql
    id = api.get("/v1/jobs?state=succeeded&limit=1").json()["items"][0]["id"]
    copied = (
        "created_at, kind, label, state, queue, progress, attempt, lost_attempts, publications, "
        "finished_at, planned_records, estimate, request, result"
    )
    paths = ("/v1/jobs", "/v1/jobs?state=failed", "/v1/jobs?kind=fdm", f"/v1/jobs/{id}", "/metrics")
    times = {}
    for total in 10_000, 100_000:
        ((stored,),) = sql("SELECT count(*) FROM jobs")
        sql(
            f"INSERT INTO jobs (id, {copied}) SELECT 'copy' || n, {copied} "
            f"FROM jobs, generate_series({stored + 1}, {total}) n WHERE id = '{id}'"
        )
        sql("ANALYZE")
        for path in paths:
            times[path, total] = min(timed(lambda p=path: api.get(p)) for _ in range(100))
    for path in paths:
        few, many = times[path, 10_000], times[path, 100_000]
        yield Measure(
            f"GET {path.replace(id, '{id}')} among 10,000 and 100,000 jobs: {few * 1e3:.1f} and "
            f"{many * 1e3:.1f} ms, {many / few:.2f}x (target 2x)",
            many <= 2 * few,
        )
