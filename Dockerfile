FROM python:3.11-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/yure \
    && /opt/yure/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim
RUN useradd --system --uid 10001 --create-home --home-dir /var/lib/yure yure
COPY --from=build /opt/yure /opt/yure
# A worker compiles its kernels for the processor that it finds, before it takes a job.
ENV PATH=/opt/yure/bin:$PATH \
    NUMBA_CACHE_DIR=/var/lib/yure/kernels \
    YURE_DATA_DIR=/var/lib/yure \
    YURE_LOG_FORMAT=json
USER 10001
WORKDIR /var/lib/yure
EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=5s --start-period=5m \
    CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz')"]
CMD ["yure", "serve", "--host", "0.0.0.0"]
