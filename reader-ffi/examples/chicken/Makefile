# Needs CHICKEN 5's compiler, and the installed reader library where pkg-config finds it.
BUILD ?= build
WORKLOADS ?= ../../../target/release/workloads
SOURCES := $(CURDIR)

$(BUILD)/fast-reader.so: fast-reader.scm glue.h
	mkdir -p $(BUILD)
	cd $(BUILD) && csc -O3 -d0 -shared -J $(SOURCES)/fast-reader.scm -o fast-reader.so \
		-C "-O2 -I$(SOURCES) $$(pkg-config --cflags reader)" \
		-L "$$(pkg-config --libs reader) -Wl,-rpath,$$(pkg-config --variable=libdir reader)"

.PHONY: test bench
test bench: $(BUILD)/fast-reader.so
	cd $(BUILD) && csc -O2 -I $(SOURCES) $(SOURCES)/$@.scm -o $@ && WORKLOADS=$(abspath $(WORKLOADS)) ./$@
