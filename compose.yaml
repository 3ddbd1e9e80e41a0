# Betaline with PostgreSQL, Redis and a worker. See docs/deployment.md.
x-betaline: &betaline
  build: .
  restart: unless-stopped
  init: true
  env_file: .env
  environment:
    BETALINE_DATA_DIR: /data
    DATABASE_URL: postgres://betaline:${POSTGRES_PASSWORD:?Set it in .env}@postgres/betaline
    REDIS_URL: redis://redis:6379/0
  volumes:
    - data:/data

services:
  web:
    <<: *betaline
    command: start --bind 0.0.0.0:8000 --workers 2
    ports:
      - 127.0.0.1:8000:8000
    depends_on:
      postgres: { condition: service_healthy }
      redis: { condition: service_started }
    healthcheck:
      test: python -c "import urllib.request as u; u.urlopen('http://127.0.0.1:8000/healthz')"
      interval: 10s
      start_period: 2m

  worker:
    <<: *betaline
    command: worker
    stop_grace_period: 1m
    depends_on:
      web: { condition: service_healthy } # by then the database is migrated

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: betaline
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: pg_isready -h 127.0.0.1 -U betaline
      interval: 5s
      start_period: 1m

  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, "", --maxmemory, 256mb, --maxmemory-policy, volatile-lru]

volumes:
  data:
  postgres:
