"""What every process holds: the settings, the database and the broker."""

from dataclasses import dataclass, replace

from celery import Celery

from storage.database import Database
from workers.broker import celery_app
from workers.settings import Settings


@dataclass(frozen=True)
class Runtime:
    settings: Settings
    database: Database
    broker: Celery

    @staticmethod
    def of(settings: Settings) -> "Runtime":
        """Nothing connects until it is used."""
        database = Database(settings.database(), idle_seconds=max(settings.lease_seconds, 10))
        return Runtime(settings, database, celery_app(settings))

    def within(self, project: str) -> "Runtime":
        return replace(self, database=self.database.of(project))
