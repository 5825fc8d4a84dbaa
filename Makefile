# What is shipped or measured is built in the release profile, and the tests in a cheaper one.

TARGET := $(abspath $(or $(CARGO_TARGET_DIR),target))

# The peer of this revision in `make bench`.
RELEASE := ed96f8f

.PHONY: build run test test-browser test-python wheel dist results checkpoints paper bench bench-cluster prerequisites

build: prerequisites
	cargo build --release --locked

run: build
	$(TARGET)/release/psibound run --to 1e12

test: prerequisites
	@scripts/require "/usr/lib/postgresql/*/bin/initdb:postgresql" prlimit:util-linux script:bsdutils python3:python3
	cargo test --locked --workspace

test-browser: prerequisites
	@scripts/require chromium:chromium node:nodejs npm:npm
	@# Built as `make test` builds it, so that nothing is compiled twice.
	cargo test --locked --workspace --no-run
	npm ci --prefix tests/browser --ignore-scripts --no-audit --no-fund
	tests/browser/node_modules/.bin/eslint --config tests/browser/eslint.config.js coordinator/assets tests/browser/*.js
	tests/browser/node_modules/.bin/tsc --project tests/browser
	PSIBOUND=$(TARGET)/debug/psibound CHROMIUM=$$(command -v chromium) \
		node --test tests/browser/dashboard.test.js

test-python: wheel
	scripts/try-wheel

wheel: prerequisites
	CARGO_TARGET_DIR=$(TARGET) scripts/wheel

dist: build
	@scripts/require jq:jq
	@scripts/dist

# The program carries the published results, so it is then built again.
results: build
	@scripts/require python3:python3
	python3 -B scripts/publishing/publish.py $(TARGET)/release/psibound results
	cargo build --release --locked

# Only a change to the sums or the blocks in math/tasks/src/checkpoints needs this.
checkpoints: prerequisites
	cargo run --locked --package psibound-tasks --example checkpoints

paper:
	@scripts/require pdflatex:texlive-latex-base "/usr/share/texlive/*/tex/latex/booktabs/booktabs.sty:texlive-latex-recommended"
	mkdir -p dist $(TARGET)/paper
	cd results/paper && for pass in 1 2; do \
		pdflatex -interaction=nonstopmode -halt-on-error -output-directory $(TARGET)/paper paper.tex >/dev/null || \
		{ tail -n 20 $(TARGET)/paper/paper.log; exit 1; }; done
	! grep 'undefined' $(TARGET)/paper/paper.log
	cp $(TARGET)/paper/paper.pdf dist/

# ONLY chooses some of: record limit release storage jobs zeros python sums files primes. With --trial they are small.
# RELEASE_PROGRAM is a build of RELEASE, if there is one already.
bench: build $(if $(filter-out --trial,$(ONLY)),$(if $(filter python,$(ONLY)),wheel),wheel)
	@scripts/require lcalc:lcalc primesieve:primesieve jq:jq /usr/bin/time:time
	cargo build --release --locked --workspace --bench kernels --bench reading --message-format json-render-diagnostics >$(TARGET)/benches.json
	built() { jq -r "select(.executable and .target.name == \"$$1\") | .executable" $(TARGET)/benches.json; } && \
	release=$(or $(RELEASE_PROGRAM),$$(scripts/build-release $(RELEASE))) && \
	python=$$(scripts/python-tools python-flint mpmath finufft ducc0 numpy)/python && \
	$(if $(filter wheel,$^),$$python -m pip install --quiet --force-reinstall --no-deps dist/psibound-*.whl &&) \
	$$python -B benches/peers/bench.py --program $(TARGET)/release/psibound --release $$release \
		--kernels $$(built kernels) --reading $$(built reading) --report $(TARGET)/bench.json $(ONLY)

# ONLY narrows it to capacity or month, and to sqlite or postgres.
bench-cluster: prerequisites
	@scripts/require "/usr/lib/postgresql/*/bin/initdb:postgresql"
	cargo bench --locked --workspace --bench cluster -- $(ONLY)

# GMP, MPFR and SQLite are compiled from source.
prerequisites:
	@scripts/require cc:build-essential m4:m4
	@command -v cargo >/dev/null || { echo "Rust is missing: install it from https://rustup.rs" >&2; exit 1; }
