import httpx
from pydantic import ValidationError

from api_schemas.jobs import Job
from api_schemas.problems import FieldProblem, Problem


class YureError(Exception):
    """By itself: the service could not be reached."""


class RequestError(YureError):
    """A request cannot be sent as it is, because of its kind or a file that it names."""


class RefusedError(YureError):
    """The service answered with an error."""

    def __init__(self, response: httpx.Response) -> None:
        self.status = response.status_code
        self.errors: list[FieldProblem] = []
        try:
            problem = Problem.model_validate_json(response.read())
        except ValidationError:
            super().__init__(f"{response.url} answered {self.status}. Is that Yure?")
        else:
            self.errors = problem.errors
            super().__init__(problem.detail)


class JobFailedError(YureError):
    def __init__(self, job: Job) -> None:
        self.job = job
        fate = f"failed: {job.error.message}" if job.error else "was cancelled."
        super().__init__(f"Job {job.id} {fate}")
