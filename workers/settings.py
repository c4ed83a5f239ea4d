"""Settings, from `YURE_*` environment variables."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, SecretStr, StringConstraints, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

_MIB = 2**20

_Origin = Annotated[str, StringConstraints(to_lower=True, pattern=r"^(\*|https?://[^/\s]+)$")]


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="YURE_", env_ignore_empty=True)

    data_dir: Path = Path("yure-data")
    database_url: str | None = None
    broker_url: str | None = None
    first_key: SecretStr | None = Field(None, min_length=32)
    cors_origins: Annotated[list[_Origin], NoDecode] = []
    log_format: Literal["text", "json"] = "text"
    retention_days: float | None = Field(None, gt=0)

    lease_seconds: float = Field(30.0, ge=0.5)
    visibility_seconds: int = Field(3600, ge=1)
    fast_seconds: float = Field(2.0, ge=0)
    job_threads: int = Field(1, ge=1, le=256)
    checkpoint_seconds: float = Field(300.0, gt=0)

    max_job_seconds: float = Field(6 * 3600.0, gt=0)
    max_job_bytes: int = Field(4096 * _MIB, gt=0)
    stop_job_seconds: float | None = Field(None, gt=0)
    stop_job_bytes: int | None = Field(None, gt=0)
    max_queued_jobs: int = Field(50_000, gt=0)
    max_project_bytes: int = Field(100 * 1024 * _MIB, gt=0)
    max_request_bytes: int = Field(64 * _MIB, gt=0)
    max_upload_bytes: int = Field(256 * _MIB, gt=0)
    max_expanded_bytes: int = Field(512 * _MIB, gt=0)
    max_record_samples: int = Field(10_000_000, gt=0)
    max_upload_samples: int = Field(30_000_000, gt=0)

    @field_validator("cors_origins", mode="before")
    @classmethod
    def _split_at_commas(cls, origins: Any) -> Any:
        if isinstance(origins, str):
            return [origin.strip().rstrip("/") for origin in origins.split(",")]
        return origins

    def database(self) -> str:
        return self.database_url or self._sqlite_file("yure.db")

    def broker(self) -> str:
        return self.broker_url or self._sqlite_file("broker.db")

    def time_limit(self) -> float:
        """Of one attempt. An estimate may be out by a factor of three."""
        return self.stop_job_seconds or 3 * self.max_job_seconds

    def memory_limit(self) -> int:
        return self.stop_job_bytes or 2 * self.max_job_bytes + 256 * _MIB

    def _sqlite_file(self, name: str) -> str:
        self.data_dir.mkdir(parents=True, exist_ok=True)
        return f"sqlite:///{self.data_dir.resolve() / name}"
