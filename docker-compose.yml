# Japan's data: docker compose run --rm setup japan
# One process:  docker compose up
# A cluster:    docker compose --profile cluster up api worker
# Ports are published on the host's loopback only. Set YUREMAP_API_KEYS in .env before you widen them.

x-yuremap: &yuremap
  build: .
  command: [yuremap, serve, --host, 0.0.0.0, --allow-no-key]
  env_file:
    - path: .env
      required: false
  volumes:
    - ./grids:/grids:ro
    - data:/data
  restart: unless-stopped
  stop_grace_period: 30s

x-cluster: &cluster
  <<: *yuremap
  profiles: [cluster]
  depends_on: [postgres, redis, s3]
  deploy:
    replicas: 2
  environment:
    YUREMAP_DATABASE_URL: postgresql://yuremap:${POSTGRES_PASSWORD:-yuremap}@postgres/yuremap
    YUREMAP_BROKER_URL: redis://redis:6379/0
    YUREMAP_FILES_URL: s3://yuremap/products
    AWS_ENDPOINT: http://s3:7070
    AWS_ALLOW_HTTP: "true"
    AWS_REGION: us-east-1
    AWS_ACCESS_KEY_ID: yuremap
    AWS_SECRET_ACCESS_KEY: ${S3_SECRET:-yuremap-secret}

services:
  yuremap:
    <<: *yuremap
    ports:
      - "127.0.0.1:8000:8000"

  # It alone may write grids. It is root because ./grids belongs to the host's user; all may read what it writes.
  setup:
    <<: *yuremap
    profiles: [setup]
    user: root
    entrypoint: [yuremap, setup]
    command: [japan]
    volumes:
      - ./grids:/grids
      - data:/data
    restart: "no"
    healthcheck:
      disable: true

  api:
    <<: *cluster
    ports:
      - "127.0.0.1:8001-8002:8000"

  worker:
    <<: *cluster
    command: [yuremap, worker]
    healthcheck:
      disable: true

  postgres:
    image: postgres:15.14
    profiles: [cluster]
    environment:
      POSTGRES_USER: yuremap
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-yuremap}
    volumes:
      - postgres:/var/lib/postgresql/data
    restart: unless-stopped

  redis:
    image: redis:7.2.11
    profiles: [cluster]
    command: [redis-server, --save, ""]
    restart: unless-stopped

  # Each folder under /buckets is a bucket.
  s3:
    image: versity/versitygw:v1.8.0
    profiles: [cluster]
    command: [--port, ":7070", posix, /buckets]
    environment:
      ROOT_ACCESS_KEY: yuremap
      ROOT_SECRET_KEY: ${S3_SECRET:-yuremap-secret}
    volumes:
      - products:/buckets/yuremap
    restart: unless-stopped

volumes:
  data:
  postgres:
  products:
