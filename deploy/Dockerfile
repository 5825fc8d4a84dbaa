# From the repository's root: docker build -f deploy/Dockerfile -t psibound .

FROM rust:1.95-bookworm AS build
# GMP's build needs m4. Debian drops old versions from its mirrors, so a pinned one would break.
# hadolint ignore=DL3008
RUN apt-get update && apt-get install -y --no-install-recommends m4 && rm -rf /var/lib/apt/lists/*
WORKDIR /src
COPY . .
RUN cargo build --release --locked && mkdir -p /data/psibound-access

FROM debian:bookworm-slim
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /src/target/release/psibound /usr/local/bin/
# A new volume takes its owner from the folder that it is mounted on.
COPY --from=build --chown=7919:7919 /data /data
USER 7919:7919
WORKDIR /data
EXPOSE 7919 7920
ENTRYPOINT ["psibound"]
