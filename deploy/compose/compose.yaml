# Postgres, a coordinator and workers on one host. docs/guides/deploy.md has the commands.
name: psibound

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: psibound
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=psibound]
      interval: 2s
      retries: 30

  coordinator:
    image: psibound
    build:
      context: ../..
      dockerfile: deploy/Dockerfile
    command: [coordinator]
    restart: unless-stopped
    environment:
      PSIBOUND_DB: postgres://psibound@postgres/psibound
      PGPASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
      PSIBOUND_LISTEN: 0.0.0.0:7919
      PSIBOUND_ADVERTISE: coordinator
      PSIBOUND_HTTP: 0.0.0.0:7920
      PSIBOUND_ACCESS: psibound-access/admin.toml
    ports:
      - 127.0.0.1:7920:7920
    volumes:
      - access:/data/psibound-access
    depends_on:
      postgres:
        condition: service_healthy
    healthcheck:
      test: [CMD, psibound, status]
      interval: 5s
      retries: 12

  worker:
    image: psibound
    pull_policy: never
    # A reboot stops a worker with exit code 0, after which on-failure would leave it down.
    restart: unless-stopped
    command: [worker, --access, psibound-access/worker.toml, --idle-when-drained]
    volumes:
      - access:/data/psibound-access:ro
    depends_on:
      coordinator:
        condition: service_healthy

volumes:
  access:
  database:
