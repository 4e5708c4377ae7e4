# Tests, linters, fuzzers and benchmarks. Included by the Makefile.

C_FILES := $(sort $(shell find core server -name '*.[ch]') $(wildcard tests/*/*.[ch]))
UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/*/*_test.c))
SUPPORT := $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/support/*.c))
# The tests read our files back with this, and with giflib.
DECODERS := -lz
TESTS ?= $(UNIT_TESTS) $(wildcard tests/http/*.test.js tests/browser/*.test.js)
FUZZ ?= $(patsubst tests/fuzz/%_fuzz.c,%,$(wildcard tests/fuzz/*_fuzz.c))
SECONDS ?= 60
NODE_MODULES := tests/node_modules/.package-lock.json
NODE := tests/with-node node
NODE_TOOLS := tests/with-node tests/node_modules/.bin

.PHONY: test test-deploy test-valgrind soak test-programs lint format fuzz bench arm64-check
.PHONY: debug-check

test: ## Install what is missing and run the tests (SANITIZE=address|thread, TESTS=files)
	@server/deploy/packages.sh build wasm test $(if $(filter thread,$(SANITIZE)),fuzz)
	@$(AGAIN) test-programs
	@FXYTD=$(BUILD)/fxytd TSAN_OPTIONS="halt_on_error=1 ignore_noninstrumented_modules=1" \
		tests/run $(TESTS)

test-deploy: ## Test the package, the metrics and replicas (installs nginx and Prometheus)
	@server/deploy/packages.sh deploy
	@$(MAKE) -s test TESTS="$(wildcard tests/deploy/*.test.js)"

test-valgrind: ## Run short tests under valgrind, which sees inside the libraries
	@$(MAKE) -s test TESTS="$(wildcard tests/valgrind/*.test.js)"

test-programs: all $(UNIT_TESTS) $(NODE_MODULES)
	@:

$(NODE_MODULES): tests/package-lock.json
	@echo "Installing the tests' npm packages in tests/node_modules"
	@cd tests && npm ci --loglevel=error --no-audit --no-fund --ignore-scripts

$(BUILD)/tests/%_test: $(BUILD)/tests/%_test.o $(SUPPORT) $(BUILD)/libfxytd.a
	@$(LINK) $^ $(LDLIBS) $(DECODERS) -lcmocka -o $@

$(BUILD)/tests/%_fuzz: $(BUILD)/tests/%_fuzz.o $(SUPPORT) $(BUILD)/libfxytd.a
	@$(LINK) -fsanitize=fuzzer $^ $(LDLIBS) $(DECODERS) -o $@

$(BUILD)/tests/bench/%: $(BUILD)/tests/bench/%.o $(BUILD)/libfxytd.a
	@$(LINK) $^ $(LDLIBS) -o $@

lint: ## Check the floors, and run clang-format, clang-tidy, shellcheck, ESLint and the type checker
	@server/deploy/packages.sh build lint
	@$(AGAIN) $(NODE_MODULES) debug-check
	tests/check-floors
	@clang-format --dry-run --Werror $(C_FILES)
	@printf '%s\n' $(filter-out $(UNBUILDABLE),$(filter %.c,$(C_FILES))) | xargs -P "$$(nproc)" -I {} \
		clang-tidy --quiet {} -- $(PROJECT_FLAGS) $(CODE_DIGEST) -Wno-psabi -fno-caret-diagnostics
	shellcheck .ci/run tests/run tests/check-floors tests/with-node server/*/*.sh
	$(NODE_TOOLS)/eslint --max-warnings 0 -c tests/eslint.config.js static tests
	$(NODE_TOOLS)/tsc --checkJs -p tests/tsconfig.json

format: ## Format the C files, and fix what ESLint can
	@server/deploy/packages.sh lint
	@$(AGAIN) $(NODE_MODULES)
	@clang-format -i $(C_FILES)
	$(NODE_TOOLS)/eslint --fix -c tests/eslint.config.js static tests

fuzz: ## Run each libFuzzer target for a while (FUZZ=names, SECONDS=60)
	@server/deploy/packages.sh build fuzz
	@$(AGAIN) SANITIZE=fuzzer $(FUZZ:%=build/fuzzer/tests/fuzz/%_fuzz)
	@for name in $(FUZZ); do \
		corpus=build/fuzzer/corpus/$$name; mkdir -p $$corpus; \
		build/fuzzer/tests/fuzz/$${name}_fuzz -max_total_time=$(SECONDS) -timeout=60 \
			-artifact_prefix=$$corpus- $$(ls tests/fuzz/$$name.dict 2>/dev/null | sed 's/^/-dict=/') \
			$$corpus $$(ls -d tests/fuzz/$$name 2>/dev/null) >$$corpus.log 2>&1 || \
			{ tail -n 60 $$corpus.log; exit 1; }; \
		echo "$$name: $$(tail -n 1 $$corpus.log)"; \
	done

bench: ## Run the benchmarks (ONLY=names, CASES=file.jsonl for other programs than ours)
	@server/deploy/packages.sh build wasm bench
	@$(AGAIN) all $(NODE_MODULES) $(patsubst %.c,$(BUILD)/%,$(wildcard tests/bench/*.c))
	@FXYTD=$(BUILD)/fxytd SECONDS=$(SECONDS) \
		$(NODE) tests/bench/bench.js $(CASES:%=--cases=%) $(ONLY)

soak: ## Run a mixed load against a private server, watching for growth (SECONDS=60)
	@$(AGAIN) all $(NODE_MODULES)
	@FXYTD=$(BUILD)/fxytd $(NODE) tests/bench/soak.js $(SECONDS)

arm64-check: ## Compile the portable kernel for ARM64
	aarch64-linux-gnu-gcc -std=c11 -Wall -Wextra -Werror -O2 -I. -c core/languages/fxyt/kernel_baseline.c \
		-o /dev/null

# Vector code takes other paths through the compiler at each level, and gcc 12 has crashed on one.
KERNELS := $(filter-out $(UNBUILDABLE),$(wildcard core/languages/fxyt/kernel_*.c))
debug-check: ## Compile the kernels at -O0, -Og, -O1 and -Os
	@for level in O0 Og O1 Os; do \
		$(MAKE) -s BUILD=build/$$level CFLAGS="-$$level -Werror" \
			$(KERNELS:%.c=build/$$level/%.o) || exit 1; \
	done
