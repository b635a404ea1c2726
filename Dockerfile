FROM python:3.11.14-slim-bookworm AS build
COPY pyproject.toml constraints.txt README.md /source/
COPY app /source/app
RUN python -m venv /opt/yuremap \
    && /opt/yuremap/bin/pip install --no-cache-dir -c /source/constraints.txt "/source[cluster]"

FROM python:3.11.14-slim-bookworm
# rasterio's wheel links to the system's expat, which the slim image lacks.
RUN apt-get update \
    && apt-get install -y --no-install-recommends libexpat1 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 10001 yuremap \
    && install -d -o yuremap /grids /data
COPY --from=build /opt/yuremap /opt/yuremap
ENV PATH=/opt/yuremap/bin:$PATH YUREMAP_GRIDS_DIR=/grids YUREMAP_DATA_DIR=/data
USER yuremap
WORKDIR /home/yuremap
# Prepared here, the coast delays no container's first map.
RUN python -c "from yuremap.geography.coast import open_coast; open_coast()"
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=30s --timeout=5s --start-period=15s \
    CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/healthz', timeout=4)"]
# It refuses to start without YUREMAP_API_KEYS, unless --allow-no-key is added.
CMD ["yuremap", "serve", "--host", "0.0.0.0", "--port", "8000"]
