# A fissure cluster on one machine. Start it with deploy/up.sh, which builds the image and
# writes a token to .env. docs/deploy.md has the rest.

x-role: &role
  image: ${FISSURE_IMAGE:-fissure:local}
  pull_policy: never
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 30s
  environment:
    FISSURE_SERVER: nats://broker:4222
    FISSURE_TOKEN: ${FISSURE_TOKEN:?start the cluster with deploy/up.sh, which makes a token}
    FISSURE_SLOTS: ${FISSURE_SLOTS:-0}
    FISSURE_LOG_LEVEL: ${FISSURE_LOG_LEVEL:-info}
    FISSURE_LOG_FORMAT: ${FISSURE_LOG_FORMAT:-text}
  logging:
    driver: json-file
    options: {max-size: 10m, max-file: "3"}
  healthcheck: &health
    test: [CMD, /fissure, health]
    interval: 5s
    timeout: 10s
    retries: 6

# The roles wait for one another, so they start in any order.
services:
  broker:
    <<: *role
    command: [broker, --listen, "0.0.0.0:4222", --data, /data]
    ports: ["${FISSURE_BIND:-127.0.0.1}:${FISSURE_NATS_PORT:-4222}:4222"]
    volumes: ["queue:/data"]

  coordinator:
    <<: *role
    command: [coordinator, --http, "0.0.0.0:4280", --data, /data]
    ports: ["${FISSURE_BIND:-127.0.0.1}:${FISSURE_PAGE_PORT:-4280}:4280"]
    volumes: ["jobs:/data"]
    healthcheck:
      <<: *health
      test: [CMD, /fissure, health, "http://127.0.0.1:4280"]

  worker:
    <<: *role
    command: [worker]

volumes:
  jobs: # checkpoints and results: the only state worth keeping
  queue:
