services:
  yuremap:
    build: .
    ports:
      - "127.0.0.1:8000:8000"
    volumes:
      - ./grids:/grids:ro
    restart: unless-stopped
