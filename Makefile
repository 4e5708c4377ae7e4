# `make help` lists the targets.

VERSION := 0.1.0
PREFIX ?= /usr/local
CFLAGS ?= -O3 -g
# SANITIZE=address (with undefined behaviour), thread or fuzzer builds in a folder of its own.
SANITIZE ?=
BUILD := build$(if $(SANITIZE),/$(SANITIZE))

LIBRARIES := libmicrohttpd libpng libcjson libdeflate libisal libxxhash libsodium libjpeg sqlite3 \
	openh264 libwebpdemux libwebp lcms2 md4c-html libutf8proc

SANITIZE_address := -O2 -fsanitize=address,undefined -fno-sanitize-recover=all
SANITIZE_thread := -O2 -fsanitize=thread
SANITIZE_fuzzer := -O2 -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all
# Only clang has libFuzzer, and only its OpenMP runtime is known to the thread sanitizer.
ifneq ($(filter thread fuzzer,$(SANITIZE)),)
CC := clang
endif

# Libraries' headers are system headers, so that their warnings are not ours. No contraction into
# fused multiply-adds: languages that compute in doubles must give the same pixels on every CPU.
PROJECT_FLAGS = -std=c11 -Wall -Wextra -D_GNU_SOURCE -DVERSION='"$(VERSION)"' -I. -fopenmp \
	-pthread -ffp-contract=off -fno-math-errno \
	$(patsubst -I%,-isystem%,$(shell pkg-config --cflags $(LIBRARIES) 2>/dev/null))
COMPILE = $(CC) $(PROJECT_FLAGS) $(CPPFLAGS) $(CFLAGS) $(SANITIZE_$(SANITIZE))
LINK = $(CC) -fopenmp -pthread $(CFLAGS) $(SANITIZE_$(SANITIZE)) $(LDFLAGS)
# Debian 12's giflib has no file for pkg-config.
LDLIBS = $(shell pkg-config --libs $(LIBRARIES)) -lgif -lm

SOURCES := $(filter-out server/main.c server/wasm/%,$(sort $(shell find core server -name '*.c')))
ifeq ($(filter x86_64%,$(shell $(CC) -dumpmachine 2>/dev/null)),)
UNBUILDABLE := %_avx2.c %_avx512.c
endif
$(BUILD)/%_avx2.o: PROJECT_FLAGS += -mavx2
$(BUILD)/%_avx512.o: PROJECT_FLAGS += -mavx512f -mavx512bw -mavx512dq -mavx512vl \
	-mprefer-vector-width=512
# clang takes minutes to optimise each kernel once it is instrumented, and seconds not to.
build/fuzzer/core/languages/fxyt/kernel_%.o: SANITIZE_fuzzer += -O0
OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(filter-out $(UNBUILDABLE),$(SOURCES)))
ASSETS := $(sort $(wildcard static/*.* static/*/*.* docs/*.md))
ASSETS += $(addprefix docs/,$(sort $(shell grep -oh 'images/[a-z-]*\.png' docs/*.md)))

.PHONY: all run install deb dist clean help
.DELETE_ON_ERROR:
.SECONDARY:

all: $(BUILD)/fxytd ## Build build/fxytd, and install nothing

include server/wasm/wasm.mk
ASSETS += $(if $(HAS_WASM),$(WASM))

$(BUILD)/fxytd: $(BUILD)/server/main.o $(BUILD)/libfxytd.a
	@$(LINK) $^ $(LDLIBS) -o $@
	@echo "Built $@"
	@$(if $(HAS_WASM),:,echo "$(WASM_MISSING)")

# The disk cache serves only what was drawn by the same code.
PIXEL_SOURCES := $(sort $(shell find core server/request -name '*.[ch]'))
CODE_DIGEST = -DCODE_DIGEST='"$(shell cat $(PIXEL_SOURCES) | sha256sum | cut -c 1-30)"'
$(BUILD)/server/jobs/disk_cache.o: PROJECT_FLAGS += $(CODE_DIGEST)
$(BUILD)/server/jobs/disk_cache.o: $(PIXEL_SOURCES)

$(BUILD)/assets.o: static docs build/wasm/toolchain $(ASSETS) server/pages/embed.sh | $(BUILD)/libraries-found
	@echo "  embed static/"
	@server/pages/embed.sh $(ASSETS) >$(BUILD)/assets.c
	@$(COMPILE) -c $(BUILD)/assets.c -o $@

$(BUILD)/libfxytd.a: $(OBJECTS) $(BUILD)/assets.o
	@rm -f $@
	@$(AR) qcs $@ $^

$(BUILD)/%.o: %.c Makefile | $(BUILD)/libraries-found
	@mkdir -p $(@D)
	@echo "  cc $<"
	@$(COMPILE) -MMD -MP -c $< -o $@

$(BUILD)/libraries-found:
	@pkg-config --exists --print-errors $(LIBRARIES) || \
		{ echo "Libraries are missing. 'make run' or 'make packages' installs them."; exit 1; }
	@mkdir -p $(@D) && touch $@

# Targets that install packages go on in a second make, which then finds them.
AGAIN = $(MAKE) -s $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc 2>/dev/null))

.PHONY: packages
packages: ## Install the packages that a build needs
	@server/deploy/packages.sh build wasm

run: packages ## Install what is missing, build, and serve (ARGS="--port 9000")
	@$(AGAIN) all
	@exec $(BUILD)/fxytd serve $(ARGS)

install: all ## Install under PREFIX (/usr/local), within DESTDIR
	install -D -m 755 $(BUILD)/fxytd $(DESTDIR)$(PREFIX)/bin/fxytd
	install -D -m 644 server/deploy/fxytd.1 $(DESTDIR)$(PREFIX)/share/man/man1/fxytd.1
	install -D -m 644 server/deploy/nginx.conf $(DESTDIR)$(PREFIX)/share/doc/fxytd/nginx.conf
	install -D -m 644 LICENSE $(DESTDIR)$(PREFIX)/share/doc/fxytd/copyright
	sed 's|@PREFIX@|$(PREFIX)|' server/deploy/fxytd.service >$(BUILD)/fxytd.service
	install -D -m 644 $(BUILD)/fxytd.service $(DESTDIR)$(PREFIX)/lib/systemd/system/fxytd.service

deb: ## Build a Debian package in build/
	@server/deploy/packages.sh build wasm deb
	@rm -rf $(BUILD)/deb
	@$(AGAIN) install PREFIX=/usr DESTDIR=$(BUILD)/deb/root
	@server/deploy/make-deb.sh $(BUILD)/deb $(VERSION)

dist: ## Pack the committed source as a tarball in build/
	@mkdir -p build
	git archive --prefix=fxytd-$(VERSION)/ -o build/fxytd-$(VERSION).tar.gz HEAD

clean: ## Remove build/
	rm -rf build

help: ## List these targets
	@grep -hE '^[a-z0-9-]+:.*## ' $(MAKEFILE_LIST) | sed -E 's/:.*## /\t/' | expand -t 14

include tests/tests.mk
-include $(shell find $(BUILD)/core $(BUILD)/server $(BUILD)/tests -name '*.d' 2>/dev/null)
