FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 \
    PIP_NO_CACHE_DIR=1 \
    MALLOC_ARENA_MAX=2 \
    OPENBLAS_NUM_THREADS=1 \
    NUMBA_CACHE_DIR=/var/cache/centilia \
    CENTILIA_DATA_DIR=/data \
    CENTILIA_HOST=0.0.0.0

RUN useradd --create-home --uid 10001 centilia \
    && install -d -o centilia -g centilia -m 700 /data /var/cache/centilia

WORKDIR /app
COPY requirements.txt requirements-celery.txt ./
RUN pip install -r requirements.txt -r requirements-celery.txt
COPY . /src
RUN pip install --no-deps /src && cp /src/app.py /src/gunicorn.conf.py . && rm -r /src

USER 10001
RUN centilia compile

VOLUME /data
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=10s --start-period=60s \
    CMD python -c "import http.client as h, os; c = h.HTTPConnection('127.0.0.1', int(os.getenv('CENTILIA_PORT') or 8050), timeout=8); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"
CMD ["gunicorn", "app:server"]
