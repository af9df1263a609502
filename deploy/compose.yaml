# One host. Write deploy/tokens as docs/operations.md says, then: docker compose -f deploy/compose.yaml up
services:
  nats:
    image: nats:2.14-alpine
    command: [--config, /etc/nats/nats.conf]
    configs: [{ source: nats, target: /etc/nats/nats.conf }]
    volumes: [data:/data]
    restart: unless-stopped
  portent:
    build: { context: .., dockerfile: deploy/Dockerfile }
    environment:
      PORTENT_HOST: 0.0.0.0
      PORTENT_NATS: nats://nats:4222
      PORTENT_TOKENS: /run/secrets/tokens
    ports: ['127.0.0.1:50051:50051', '127.0.0.1:8080:8080']
    secrets: [tokens]
    read_only: true
    cap_drop: [ALL]
    stop_grace_period: 30s
    depends_on: [nats]
    restart: unless-stopped
configs:
  nats:
    content: 'jetstream { store_dir: /data, sync_interval: always }'
secrets:
  tokens: { file: tokens }
volumes:
  data:
