# make fuzz and make test-sanitized, and the programs with which the tests damage the seeds.
FUZZ_SOURCES := $(wildcard tests/fuzz/*.c)
PARSERS := $(notdir $(wildcard tests/fuzz/seeds/*))
FUZZ_TARGETS ?= $(PARSERS)
FUZZ_SECONDS ?= 60
FUZZ_CC ?= clang
SANITIZE := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all
# With these checks the unrolled vector kernels are thirty times slower still.
SANITIZE_KERNELS := -O2 -fno-sanitize-address-use-after-scope \
	-fno-sanitize=null,alignment,pointer-overflow,object-size,signed-integer-overflow

# No solver is linked.
PARSER_SOURCES := $(wildcard $(patsubst %,src/%/*.c,base physics element mesh gridded case)) \
	src/parallel/team.c src/store/hdf.c src/app/arguments.c tests/fuzz/harness.c
PARSER_LINK := $(OPENMP) $(LDFLAGS) $(foreach l,HDF5 YAML FFTW SEGYIO BLAS MPI,$($(l)_LIBS)) \
	-lm $(LDLIBS)
DAMAGERS := $(PARSERS:%=$(BUILD)/damage-%)
FUZZERS := $(PARSERS:%=$(BUILD)/fuzz-%)

.PHONY: fuzz test-sanitized
programs: $(DAMAGERS)

$(BUILD)/libparsers.a: $(call objects,$(PARSER_SOURCES))
	@rm -f $@
	@$(AR) rcs $@ $^

$(DAMAGERS): $(BUILD)/damage-%: $(call objects,tests/fuzz/%.c tests/fuzz/driver.c) \
		$(BUILD)/libparsers.a
	@echo "link $@"
	@$(CC) $(CFLAGS) -o $@ $^ $(PARSER_LINK)

$(FUZZERS): $(BUILD)/fuzz-%: $(call objects,tests/fuzz/%.c) $(BUILD)/libparsers.a
	@echo "link $@"
	@$(CC) $(CFLAGS) -fsanitize=fuzzer -o $@ $^ $(PARSER_LINK)

# What a target finds is kept for its next run, and an input that fails is left beside it.
fuzz:
	@$(MAKE) -s BUILD=$(BUILD)/fuzz CC=$(FUZZ_CC) OPENMP= \
		CFLAGS="$(SANITIZE) -fsanitize=fuzzer-no-link" $(FUZZ_TARGETS:%=$(BUILD)/fuzz/fuzz-%)
	@for name in $(FUZZ_TARGETS); do \
		echo "fuzz $$name" && mkdir -p $(BUILD)/fuzz/corpus/$$name && \
		$(BUILD)/fuzz/fuzz-$$name -max_total_time=$(FUZZ_SECONDS) -timeout=20 -max_len=8192 \
			-verbosity=0 -print_funcs=0 -print_final_stats=1 -artifact_prefix=$(BUILD)/fuzz/$$name- \
			$(BUILD)/fuzz/corpus/$$name tests/fuzz/seeds/$$name || exit; \
	done

# Open MPI does not free all that it takes.
test-sanitized:
	@ASAN_OPTIONS=detect_leaks=0 UBSAN_OPTIONS=print_stacktrace=1 $(MAKE) -s test \
		BUILD=$(BUILD)/sanitized CFLAGS="$(SANITIZE)" KERNEL_CFLAGS="$(SANITIZE_KERNELS)" \
		PYTEST_FLAGS="--sanitized $(PYTEST_FLAGS)"

-include $(patsubst %.o,%.d,$(call objects,$(FUZZ_SOURCES)))
