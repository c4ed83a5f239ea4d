import ssl

from workers.broker import celery_app
from workers.settings import Settings


def test_the_url_in_the_settings_is_used_and_rediss_checks_certificates(monkeypatch):
    monkeypatch.setenv("CELERY_BROKER_URL", "redis://127.0.0.1:1/0")
    unopened = celery_app(Settings(broker_url="rediss://127.0.0.1:2/0")).connection_for_write()
    assert (unopened.port, unopened.ssl) == (2, {"ssl_cert_reqs": ssl.CERT_REQUIRED})
