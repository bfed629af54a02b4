# Needs Chez Scheme's scheme.h, and the installed reader library where pkg-config finds it.
BUILD ?= build
WORKLOADS ?= ../../../target/release/workloads
CFLAGS ?= -O2 -Wall -Wextra -Werror
SCHEME ?= chezscheme
SCHEME_INCLUDE ?= $(dir $(firstword $(wildcard /usr/lib/csv*/*/scheme.h /usr/local/lib/csv*/*/scheme.h)))

$(BUILD)/libchez-fast-reader.so: host.c
	mkdir -p $(BUILD)
	$(CC) $(CFLAGS) -shared -fPIC -o $@ host.c -isystem $(SCHEME_INCLUDE) $$(pkg-config --cflags --libs reader) \
		-Wl,-rpath,$$(pkg-config --variable=libdir reader)

.PHONY: test bench
test bench: $(BUILD)/libchez-fast-reader.so
	LD_LIBRARY_PATH=$(BUILD) WORKLOADS=$(WORKLOADS) $(SCHEME) --libdirs . --script $@.ss
