"""Settings, from `YURE_*` environment variables."""

from pathlib import Path

from pydantic import Field
from pydantic_settings import BaseSettings, SettingsConfigDict

_MIB = 2**20


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="YURE_", env_ignore_empty=True)

    data_dir: Path = Path("yure-data")
    database_url: str | None = None
    broker_url: str | None = None
    lease_seconds: float = Field(30.0, ge=0.5)
    fast_seconds: float = Field(2.0, ge=0)
    job_threads: int = Field(1, ge=1, le=256)
    checkpoint_seconds: float = Field(300.0, gt=0)
    max_job_seconds: float = Field(6 * 3600.0, gt=0)
    max_job_bytes: int = Field(4096 * _MIB, gt=0)
    max_request_bytes: int = Field(64 * _MIB, gt=0)
    max_upload_bytes: int = Field(256 * _MIB, gt=0)
    max_expanded_bytes: int = Field(512 * _MIB, gt=0)
    max_record_samples: int = Field(10_000_000, gt=0)
    max_upload_samples: int = Field(30_000_000, gt=0)

    def database(self) -> str:
        return self.database_url or self._sqlite_file("yure.db")

    def broker(self) -> str:
        return self.broker_url or self._sqlite_file("broker.db")

    def _sqlite_file(self, name: str) -> str:
        self.data_dir.mkdir(parents=True, exist_ok=True)
        return f"sqlite:///{self.data_dir.resolve() / name}"
