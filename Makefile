# make              the library in target/lib, and the launcher in target/bin
# make demo         the examples: in a window, or as PNG files when there is no display
# make test         every test
# make lint         formatting, clippy, ruff and mypy
# make bench        speed beside llvmpipe
# make conformance  piglit (2 GB to install); SETS="vertex gl33" chooses among conformance/sets,
#                   and SAMPLE=100 runs that many tests of each
# make fuzz         cargo-fuzz for FUZZ_SECONDS; FUZZ_TARGET is front_end (GLSL), spirv or program_binary
# make install      under PREFIX (and DESTDIR); `make uninstall` takes it away
# make dist         a tarball and a .deb in target/dist
# make header       include/vertigl.h, after a change to an entry point
#
# Each installs the Debian packages that it needs. PROFILE=dev builds faster and runs far slower.

PROFILE = release
PREFIX = /usr/local
DIST = target/dist
SETS = vertex gl33 gl46 glsl glsl4 es winsys
FUZZ_SECONDS = 3600
FUZZ_TARGET = front_end

BUILD_PACKAGES = rust gcc libc6-dev
EXAMPLE_PACKAGES = libgl-dev libx11-dev libx11-xcb1
SPIRV_PACKAGES = glslang-tools spirv-tools
MESA_PACKAGES = $(EXAMPLE_PACKAGES) libgl1-mesa-dri xvfb xauth mesa-utils python3
TEST_PACKAGES = $(MESA_PACKAGES) chromium g++ git cmake pkgconf libegl-dev libgles-dev libopengl0 locales weston \
    libglfw3-dev libsdl2-dev freeglut3-dev libglu1-mesa-dev libepoxy-dev $(SPIRV_PACKAGES)
BENCH_PACKAGES = $(MESA_PACKAGES) glmark2-x11 time
CONFORMANCE_PACKAGES = $(MESA_PACKAGES) piglit libegl-mesa0

BUILD = cargo build --locked --profile $(PROFILE)
BUILT = target/$(if $(filter dev,$(PROFILE)),debug,$(PROFILE))
LIBRARY = target/lib/libGL.so.1
VERSION = $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
EXAMPLES = $(patsubst examples_c/%.c,target/examples/%,$(wildcard examples_c/*.c))
SEEDS_front_end = fuzz/seeds/front_end
SEEDS_program_binary = fuzz/seeds/program_binary
SEEDS_spirv = target/fuzz/spirv
VENV = target/venv
PYTHON_TOOLS = $(shell git grep -Il '^.!/usr/bin/env python3' -- ':!tests')

.PHONY: all examples example-packages demo test lint bench conformance fuzz install uninstall dist header clean FORCE

all:
	@tools/need $(BUILD_PACKAGES)
	$(BUILD)
	@packaging/lay-out-library $(BUILT)/libvertigl.so target/lib
	@install -D $(BUILT)/vertigl target/bin/vertigl

examples: $(EXAMPLES)

example-packages: all
	@tools/need $(EXAMPLE_PACKAGES)

# Without the rpath, they would get the system's libGL.so.1 when they run.
target/examples/%: examples_c/%.c $(wildcard examples_c/support/*) include/vertigl.h | example-packages
	@mkdir -p $(@D)
	$(CC) -std=c99 -O2 -Wall -Wextra -Werror -Iinclude -o $@ $(filter %.c,$^) \
	    -Ltarget/lib -Wl,-rpath,'$$ORIGIN/../lib' -lGL -lX11 -lm

demo: examples
	@for example in $(EXAMPLES); do $$example 3 || exit; done

test: examples target/vertigl.h $(VENV)/ready
	@tools/need $(TEST_PACKAGES)
	cargo test --locked --workspace --no-fail-fast
	$(VENV)/bin/pytest -q tests/system
	@diff -u include/vertigl.h target/vertigl.h || { echo "vertigl.h is stale: run 'make header'"; false; }

lint: $(VENV)/ready
	@tools/need $(BUILD_PACKAGES)
	cargo fmt --all --check
	cargo fmt --check --manifest-path tools/header/Cargo.toml
	cargo fmt --check --manifest-path fuzz/Cargo.toml
	cargo clippy --locked --workspace --all-targets -- -D warnings
	cargo clippy --locked --manifest-path tools/header/Cargo.toml --target-dir target/header -- -D warnings
	@# Linting links nothing, so libFuzzer need not be built.
	CUSTOM_LIBFUZZER_PATH=target/unlinked.a cargo clippy --locked --manifest-path fuzz/Cargo.toml --target-dir target -- -D warnings
	$(VENV)/bin/ruff check . $(PYTHON_TOOLS)
	for tool in $(PYTHON_TOOLS); do MYPYPATH=benches $(VENV)/bin/mypy --strict $$tool || exit; done
	c_tests/unprotect --list > /dev/null

# Without -noreset, Xvfb restarts after each client, and may drop the next.
bench: all
	@tools/need $(BENCH_PACKAGES)
	xvfb-run -a -s -noreset benches/compare $(LIBRARY)
	xvfb-run -a -s -noreset benches/compare $(LIBRARY) --streaming --rounds 1
	xvfb-run -a -s "-noreset -screen 0 1280x1024x24" benches/programs $(LIBRARY)
	xvfb-run -a -s -noreset benches/scaling $(LIBRARY)

conformance: all
	@tools/need $(CONFORMANCE_PACKAGES)
	conformance/run --lib $(LIBRARY) --expect conformance/expected-failures.tsv --timeout 120 \
	    $(if $(SAMPLE),--sample $(SAMPLE)) $(SETS:%=conformance/sets/%.tsv)

# What is fuzzed has no unsafe code, so debug assertions do the work of a sanitizer.
fuzz: $(SEEDS_$(FUZZ_TARGET))
	@tools/need $(BUILD_PACKAGES) g++
	@test -x target/fuzz/bin/cargo-fuzz || cargo install --locked --root target/fuzz cargo-fuzz
	@mkdir -p fuzz/corpus/$(FUZZ_TARGET)
	target/fuzz/bin/cargo-fuzz run --sanitizer none --release --debug-assertions $(FUZZ_TARGET) \
	    fuzz/corpus/$(FUZZ_TARGET) $(SEEDS_$(FUZZ_TARGET)) -- \
	    -dict=fuzz/glsl.dict -max_len=4000 -timeout=20 -max_total_time=$(FUZZ_SECONDS)

# Each shader both as it is compiled and optimized, which brings phis.
target/fuzz/spirv: $(wildcard fuzz/seeds/spirv/*)
	@tools/need $(SPIRV_PACKAGES)
	@rm -rf $@ && mkdir -p $@
	for seed in $(^F); do glslangValidator -G --quiet -g0 -o $@/$$seed fuzz/seeds/spirv/$$seed && \
	    spirv-opt -O -o $@/optimized-$$seed $@/$$seed || exit; done

# Root may have no cargo, and should not own the build: `make && sudo make install` does not build again.
install: $(if $(and $(SUDO_USER),$(wildcard $(LIBRARY))),,all)
	packaging/install "$(DESTDIR)$(PREFIX)" $(VERSION)

uninstall:
	cd "$(DESTDIR)$(PREFIX)" && rm -rf bin/vertigl include/vertigl.h lib/vertigl lib/libGLX_vertigl.so.0 \
	    lib/cmake/vertigl lib/pkgconfig/vertigl.pc share/doc/vertigl

dist: all
	@packaging/dist "$(DIST)" $(VERSION)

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
