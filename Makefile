# make              the library in target/lib, and the launcher in target/bin
# make test         every test
# make lint         formatting, clippy, ruff and mypy
# make bench        speed beside llvmpipe
# make conformance  piglit (2 GB to install); SETS="vertex gl33" chooses among conformance/sets,
#                   and SAMPLE=100 runs that many tests of each
# make header       include/vertigl.h, after a change to an entry point
#
# Each installs the Debian packages that it needs. PROFILE=dev builds faster and runs far slower.

PROFILE = release
SETS = vertex gl33 glsl es winsys

BUILD_PACKAGES = rust gcc libc6-dev
MESA_PACKAGES = libgl-dev libx11-dev libgl1-mesa-dri xvfb xauth mesa-utils python3
TEST_PACKAGES = $(MESA_PACKAGES) g++ libegl-dev
BENCH_PACKAGES = $(MESA_PACKAGES) glmark2-x11 time
CONFORMANCE_PACKAGES = $(MESA_PACKAGES) piglit libegl-mesa0

BUILD = cargo build --locked --profile $(PROFILE)
BUILT = target/$(if $(filter dev,$(PROFILE)),debug,$(PROFILE))
LIBRARY = target/lib/libGL.so.1
VENV = target/venv
PYTHON_TOOLS = $(shell git grep -Il '^.!/usr/bin/env python3' -- ':!tests')

.PHONY: all test lint bench conformance header clean FORCE

all:
	@tools/need $(BUILD_PACKAGES)
	$(BUILD)
	@packaging/lay-out-library $(BUILT)/libvertigl.so target/lib
	@install -D $(BUILT)/vertigl target/bin/vertigl

test: all target/vertigl.h
	@tools/need $(TEST_PACKAGES)
	@diff -u include/vertigl.h target/vertigl.h || { echo "vertigl.h is stale: run 'make header'"; false; }
	cargo test --locked --workspace --no-fail-fast

lint: $(VENV)/ready
	@tools/need $(BUILD_PACKAGES)
	cargo fmt --all --check
	cargo fmt --check --manifest-path tools/header/Cargo.toml
	cargo clippy --locked --workspace --all-targets -- -D warnings
	cargo clippy --locked --manifest-path tools/header/Cargo.toml --target-dir target/header -- -D warnings
	$(VENV)/bin/ruff check . $(PYTHON_TOOLS)
	for tool in $(PYTHON_TOOLS); do $(VENV)/bin/mypy --strict $$tool || exit; done

bench: all
	@tools/need $(BENCH_PACKAGES)
	xvfb-run -a benches/compare $(LIBRARY)
	xvfb-run -a benches/programs $(LIBRARY)

conformance: all
	@tools/need $(CONFORMANCE_PACKAGES)
	conformance/run --lib $(LIBRARY) --expect conformance/expected-failures.tsv --timeout 120 \
	    $(if $(SAMPLE),--sample $(SAMPLE)) $(SETS:%=conformance/sets/%.tsv)

header: target/vertigl.h
	cp $< include/vertigl.h

# The build script expands the families of entry points into its OUT_DIR, which cargo reports.
target/vertigl.h: FORCE
	@tools/need $(BUILD_PACKAGES)
	cargo run --locked --quiet --manifest-path tools/header/Cargo.toml --target-dir target/header -- \
	    "$$(cargo check --locked --quiet --lib --message-format json | sed -n 's|.*"out_dir":"\(.*/vertigl-[0-9a-f]*/out\)".*|\1|p')" > $@

$(VENV)/ready: requirements.txt
	@python3 -c 'import ensurepip' 2>/dev/null || tools/need python3-venv
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --requirement $<
	@touch $@

clean:
	rm -rf target
