# docs/deploying.md says how to set the three secrets and how to scale.
name: yure

x-yure: &yure
  build: .
  init: true
  restart: unless-stopped
  volumes: [kernels:/var/lib/yure]
  environment: &environment
    YURE_DATABASE_URL: postgresql://yure:${POSTGRES_PASSWORD:?}@postgres:5432/yure
    YURE_BROKER_URL: redis://:${REDIS_PASSWORD:?}@redis:6379/0
    YURE_LOG_FORMAT: json
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

x-worker: &worker
  <<: *yure
  # A worker serves no HTTP. The API's /readyz and /metrics count those that are alive.
  healthcheck: {disable: true}
  # Time to write a checkpoint.
  stop_grace_period: 2m

services:
  migrate:
    <<: *yure
    command: [yure, migrate]
    restart: "no"
    healthcheck: {disable: true}
    environment:
      <<: *environment
      YURE_FIRST_KEY: ${YURE_FIRST_KEY:?}
    depends_on:
      postgres: {condition: service_healthy}

  api:
    <<: *yure
    command: [yure, api, --host, 0.0.0.0, --port, "8000"]
    ports: ["${YURE_PUBLISH:-127.0.0.1:8000}:8000"]

  fast:
    <<: *worker
    command: [yure, worker, --queue, fast]

  long:
    <<: *worker
    command: [yure, worker, --queue, long]

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: yure
      POSTGRES_DB: yure
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes: [database:/var/lib/postgresql/data]
    healthcheck:
      # Over TCP: while it sets itself up, it answers on its socket too early.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, yure]
      interval: 5s
      retries: 20

  # It keeps nothing on disk: a lost message is published again from the database.
  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, "", --appendonly, "no", --requirepass, "${REDIS_PASSWORD:?}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?}
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s
      retries: 20

volumes:
  database:
  kernels:
