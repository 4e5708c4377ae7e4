# The browser's module. Included by the Makefile.

WASM_CC ?= clang
# ix and the mathematics that it needs would add half as much again to every page, so there are two
# modules: one without it, and one with.
WASM := build/wasm/core.wasm build/wasm/core-ix.wasm
WASM_COMMON := server/wasm/module.c server/wasm/stand_ins.c server/base/json.c \
	$(patsubst %,server/request/%.c,answers arguments guesses link param paste query request urls) \
	$(patsubst %,core/base/%.c,buffer cpu error render_context text warnings) \
	core/encode/format.c core/render/poster.c core/languages/languages.c \
	$(patsubst %,core/languages/floater/%.c,floater colours field) \
	$(filter-out %_avx2.c %_avx512.c,$(wildcard core/frames/*.c core/languages/fxyt/*.c core/languages/cfrs/*.c))
wasm_objects = $(patsubst %.c,build/wasm/%.o,$(WASM_COMMON) $(1))

# Without -mnontrapping-fptoint, a number that is too large for an integer would stop the module.
WASM_TARGET := --target=wasm32-wasi -msimd128 -mnontrapping-fptoint -mbulk-memory -msign-ext
WASM_FLAGS = $(WASM_TARGET) -std=c11 -Wall -Wextra $(filter -Werror,$(CFLAGS)) -D_GNU_SOURCE -DNDEBUG -I. \
	-ffp-contract=off -fno-math-errno -fvisibility=hidden -DUNROLLING='"GCC unroll 4"' $(WASM_OPTIMISE) \
	$(patsubst -I%,-isystem%,$(shell pkg-config --cflags libcjson 2>/dev/null))
# Every visitor downloads it, so only the loops over pixels are built for speed.
WASM_OPTIMISE = -Oz
WASM_FAST := server/wasm/module core/languages/fxyt/kernel_baseline core/languages/cfrs/painter \
	$(patsubst %,core/languages/fxyt/%,batch_output group queues) \
	core/languages/ix/machine core/languages/ix/ix core/languages/ix/row_maths
$(WASM_FAST:%=build/wasm/%.o): WASM_OPTIMISE = -O2
# With the stack first in memory, an overflow stops the module and corrupts nothing.
WASM_LINK = $(WASM_CC) $(WASM_TARGET) -mexec-model=reactor \
	-Wl,--export-dynamic,--allow-undefined,--strip-all,--compress-relocations,--stack-first,-z,stack-size=1048576

HAS_WASM := $(shell $(WASM_LINK) -include stdlib.h -x c /dev/null -o /dev/null 2>/dev/null && echo yes)

WASM_MISSING := There is no WebAssembly toolchain (clang, lld, wasi-libc and libclang-rt-dev-wasm32), \
	so the pages will ask the server for every picture. 'make packages' installs it.

.PHONY: wasm
wasm: build/wasm/toolchain $(if $(HAS_WASM),$(WASM)) ## Build the browser's modules alone
	@$(if $(HAS_WASM),:,echo "$(WASM_MISSING)")

# Changes when the toolchain comes or goes, so that the assets are embedded afresh.
.PHONY: always
build/wasm/toolchain: always
	@mkdir -p $(@D)
	@echo "$(HAS_WASM)" | cmp -s - $@ || echo "$(HAS_WASM)" >$@

build/wasm/%.o: %.c server/wasm/wasm.mk | $(BUILD)/libraries-found
	@mkdir -p $(@D)
	@echo "  cc $< for WebAssembly"
	@$(WASM_CC) $(WASM_FLAGS) -MMD -MP -c $< -o $@

build/wasm/core.wasm: $(call wasm_objects,core/languages/ix/ix.c server/wasm/without_ix.c)
build/wasm/core-ix.wasm: $(call wasm_objects,$(wildcard core/languages/ix/*.c))
$(WASM):
	@$(WASM_LINK) $^ -o $@

-include $(shell find build/wasm -name '*.d' 2>/dev/null)
