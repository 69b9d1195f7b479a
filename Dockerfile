FROM rust:1.95-slim-bookworm AS build
WORKDIR /source
COPY . .
RUN cargo install --locked --no-track --path . --root /install

FROM debian:bookworm-slim
# Nextflow watches its tasks with `ps`, from procps.
RUN apt-get update \
    && apt-get install -y --no-install-recommends minimap2 procps \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --user-group --uid 1000 layout \
    && install -d -o layout -g layout /data
COPY --from=build /install/bin/layout-robust /usr/local/bin/
COPY LICENSE /usr/local/share/doc/layout-robust/
USER layout
WORKDIR /data
# No ENTRYPOINT: workflow engines start a shell in the image.
CMD ["layout-robust", "--help"]
