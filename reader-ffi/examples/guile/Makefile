# Needs Guile 3's headers, and the installed reader library where pkg-config finds it.
BUILD ?= build
CFLAGS ?= -O2 -Wall -Wextra -Werror
GUILE = LC_ALL=C.UTF-8 GUILE_EXTENSIONS_PATH=$(BUILD) guile --no-auto-compile -L .

$(BUILD)/libguile-fast-reader.so: read.c build.c host.h
	mkdir -p $(BUILD)
	$(CC) $(CFLAGS) -shared -fPIC -o $@ read.c build.c $$(pkg-config --cflags --libs guile-3.0 reader) \
		-Wl,-rpath,$$(pkg-config --variable=libdir reader)

.PHONY: test bench
test bench: $(BUILD)/libguile-fast-reader.so
	$(GUILE) $@.scm
