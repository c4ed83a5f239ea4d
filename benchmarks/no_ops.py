"""Bare Celery: the most that any service on it could do."""

from celery import Celery

app = Celery("no-ops")
app.conf.update(task_acks_late=True, task_ignore_result=True, worker_prefetch_multiplier=1)


@app.task
def no_op():
    pass
