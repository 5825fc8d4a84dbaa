# Everything is built in one profile, release: the numerics are unusable without optimisation.

.PHONY: build run test bench-cluster prerequisites

build: prerequisites
	cargo build --release --locked

run: build
	cargo run --release --locked --quiet -- run --to 1e12

test: prerequisites
	@scripts/require "/usr/lib/postgresql/*/bin/initdb:postgresql" prlimit:util-linux
	cargo test --release --locked --workspace

bench-cluster: prerequisites
	@scripts/require "/usr/lib/postgresql/*/bin/initdb:postgresql"
	cargo bench --locked --bench cluster

# GMP, MPFR and SQLite are compiled from source.
prerequisites:
	@scripts/require cc:build-essential m4:m4
	@command -v cargo >/dev/null || { echo "Rust is missing: install it from https://rustup.rs" >&2; exit 1; }
