# airledger and PostgreSQL on one machine. docs/deployment.md has the steps.
name: airledger

x-airledger: &airledger
  image: airledger:0.1.0
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment:
    AIRLEDGER_DATABASE_URL: postgresql://airledger@postgres:5432/airledger
    PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
    # The port is published on this machine's loopback only. Set up TLS before you publish it wider.
    AIRLEDGER_PLAINTEXT: "true"

services:
  postgres:
    image: postgres:16-alpine
    restart: unless-stopped
    environment:
      POSTGRES_USER: airledger
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=airledger]
      interval: 2s
      retries: 30

  migrate:
    <<: *airledger
    build: {context: .., dockerfile: deploy/Dockerfile}
    command: [migrate]
    depends_on:
      postgres: {condition: service_healthy}

  airledger:
    <<: *airledger
    pull_policy: never
    command: [serve]
    restart: unless-stopped
    stop_grace_period: 30s
    ports: ["127.0.0.1:50051:50051"]
    volumes: ["keys:/data"]
    depends_on:
      migrate: {condition: service_completed_successfully}

volumes:
  database:
  keys:
