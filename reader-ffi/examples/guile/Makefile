# Needs Guile 3's headers, and the installed reader library where pkg-config finds it.
BUILD ?= build
WORKLOADS ?= ../../../target/release/workloads
CFLAGS ?= -O2 -Wall -Wextra -Werror
GUILE = LC_ALL=C.UTF-8 GUILE_EXTENSIONS_PATH=$(BUILD) XDG_CACHE_HOME=$(abspath $(BUILD)) WORKLOADS=$(WORKLOADS) guile -L .

$(BUILD)/libguile-fast-reader.so: read.c port.c options.c build.h host.h
	mkdir -p $(BUILD)
	$(CC) $(CFLAGS) -shared -fPIC -o $@ read.c port.c options.c $$(pkg-config --cflags --libs guile-3.0 reader) \
		-Wl,-rpath,$$(pkg-config --variable=libdir reader)

.PHONY: test bench
test bench: $(BUILD)/libguile-fast-reader.so
	$(GUILE) $@.scm
