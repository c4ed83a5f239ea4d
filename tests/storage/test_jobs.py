from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import update

from storage import jobs, queries
from storage.errors import ConflictError
from storage.jobs import Ticket
from storage.tables import JobRow, NeedRow

EXPIRED = -1.0


@pytest.fixture
def do(database):
    def in_a_transaction(function, *arguments):
        with database.write() as session:
            return function(session, *arguments)

    return in_a_transaction


@pytest.fixture
def add(do):
    def add_job(id, *parents):
        job = JobRow(id=id, kind="test", queue="fast", request={}, planned_records={})
        return do(jobs.add, job, [NeedRow(parent_id=parent, output="x") for parent in parents])

    return add_job


@pytest.fixture
def row(do):
    return lambda id: do(queries.find, JobRow, id)


def test_of_many_claims_at_once_one_wins(do, add, row):
    assert add("a") == [Ticket("a", "fast")]
    with ThreadPoolExecutor(8) as pool:
        claims = list(pool.map(lambda n: do(jobs.claim, "a", f"w{n}", 30), range(16)))
    assert [claim.attempt for claim in claims if claim] == [1]
    assert row("a").state == "running"


def test_a_worker_given_up_for_dead_cannot_overwrite_its_successor(do, add, row):
    add("a")
    stale = do(jobs.claim, "a", "first", EXPIRED)
    assert do(jobs.sweep) == [Ticket("a", "fast")]
    assert not do(jobs.renew, stale, 30, 0.5)
    fresh = do(jobs.claim, "a", "second", 30)

    assert do(jobs.succeed, stale, {"by": "first"}) is None
    do(jobs.fail, stale, "late", "Too late.")
    assert (row("a").state, row("a").attempt) == ("running", 2)
    assert do(jobs.succeed, fresh, {"by": "second"}) == []
    assert row("a").result == {"by": "second"}


def test_a_renewed_lease_is_left_alone(do, add, row):
    add("a")
    assert do(jobs.renew, do(jobs.claim, "a", "w", EXPIRED), 30, 0.25)
    assert do(jobs.sweep) == []
    assert (row("a").state, row("a").progress) == ("running", 0.25)


def test_three_lost_attempts_fail_the_job_but_handed_back_ones_do_not_count(do, add, row):
    add("a")
    for _ in range(4):
        do(jobs.claim, "a", "serve-1/9", 30)
        assert do(jobs.hand_back, "serve-2") == []
        assert do(jobs.hand_back, "serve-1") == [Ticket("a", "fast")]
    states = []
    for _ in range(3):
        do(jobs.claim, "a", "w", EXPIRED)
        do(jobs.sweep)
        states.append(row("a").state)
    assert states == ["queued", "queued", "failed"]
    assert row("a").error["code"] == "worker-lost"


def test_a_lost_message_is_sent_again_at_growing_intervals(do, add, row):
    add("a")
    waits = []
    for _ in range(3):
        assert do(jobs.sweep) == []
        do(lambda session: session.execute(update(JobRow).values(due_at=0)))
        assert do(jobs.sweep) == [Ticket("a", "fast")]
        waits.append(row("a").due_at - row("a").created_at)
    assert waits[1] > waits[0] + 9
    assert waits[2] > waits[1] + 19


def test_a_job_waits_for_all_its_parents(do, add, row):
    add("a"), add("b")
    assert add("c", "a", "b") == []
    assert do(jobs.claim, "c", "w", 30) is None
    assert do(jobs.succeed, do(jobs.claim, "a", "w", 30), {}) == []
    assert do(jobs.succeed, do(jobs.claim, "b", "w", 30), {}) == [Ticket("c", "fast")]
    assert add("d", "a") == [Ticket("d", "fast")]
    with pytest.raises(ConflictError, match="still needs job a"):
        do(lambda session: jobs.remove(session, queries.find(session, JobRow, "a")))


def test_a_failure_runs_down_a_chain_with_its_reason(do, add, row):
    add("0")
    for link in range(1, 60):
        add(str(link), str(link - 1))
    do(jobs.fail, do(jobs.claim, "0", "w", 30), "invalid-input", "The soil is on fire.")
    assert row("59").state == "failed"
    assert row("59").error["message"].endswith("The soil is on fire.")


def test_cancelling_beats_a_late_result_and_loses_to_an_early_one(do, add, row):
    add("a"), add("b")
    claim = do(jobs.claim, "a", "w", 30)
    do(jobs.cancel, "a")
    assert do(jobs.succeed, claim, {}) is None
    assert (row("a").state, row("a").result) == ("cancelled", None)

    do(jobs.succeed, do(jobs.claim, "b", "w", 30), {})
    with pytest.raises(ConflictError, match="already succeeded"):
        do(jobs.cancel, "b")
