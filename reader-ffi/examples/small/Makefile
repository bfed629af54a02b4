# Needs the installed reader library where pkg-config finds it.
BUILD ?= build
WORKLOADS ?= ../../../target/release/workloads
CFLAGS ?= -O2 -Wall -Wextra -Werror

$(BUILD)/host $(BUILD)/bench: $(BUILD)/%: %.c
	mkdir -p $(BUILD)
	$(CC) $(CFLAGS) -o $@ $< $$(pkg-config --cflags --libs reader) -Wl,-rpath,$$(pkg-config --variable=libdir reader)

.PHONY: test bench
test: $(BUILD)/host
	test "$$(echo '(a #(1))' | $<)" = '1: (a . (#(1) . ()))'

bench: $(BUILD)/bench
	$< $(WORKLOADS)/host-code.scm
	$< $(WORKLOADS)/host-tiny.scm
