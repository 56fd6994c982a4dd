# make            build/biotwave and the library
# make install    into PREFIX, below DESTDIR if that is set; make uninstall undoes it
# make dist       a tarball of the source
# make test       the tests (scripts/test installs what they need first)
# make test-slow  the slower tests, which CI runs too
# make test-long  the slowest
# make fuzz       libFuzzer on each parser; make test-sanitized runs the tests under ASan and UBSan
# make lint       formatters, linters and a build with warnings as errors
# make bench      the benchmarks; run them on an idle machine
# make accuracy   the error budget against 240 random models, drawn in docs/accuracy.png
# make scaling    strong and weak scaling, likewise
#
# Every variable set with ?= can be given on the command line, in the environment or in config.mk.
-include config.mk

BUILD ?= build
PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
ARCH ?= -march=native
CFLAGS ?= -O3 -g
SONAME := libbiotwave.so.0
PKG_CONFIG ?= pkg-config
PYTHON ?= $(shell scripts/find-python)

# The flags of the first of several pkg-config packages that is installed.
package = $(firstword $(foreach name,$(1),\
	$(shell $(PKG_CONFIG) --exists $(name) 2>/dev/null && echo $(name))))
query = $(if $(call package,$(2)),$(shell $(PKG_CONFIG) $(1) $(call package,$(2))),$(3))

define library
$(1)_CFLAGS ?= $$(call query,--cflags,$(2))
$(1)_LIBS ?= $$(call query,--libs,$(2),$(3))
$(1)_CFLAGS := $$(patsubst -I%,-isystem %,$$(filter-out -D_FORTIFY_SOURCE%,$$($(1)_CFLAGS)))
$(1)_LIBS := $$($(1)_LIBS)
endef
$(eval $(call library,MPI,ompi-c mpi-c mpich,))
$(eval $(call library,HDF5,hdf5-openmpi hdf5-mpi hdf5,-lhdf5))
$(eval $(call library,METIS,metis,-lmetis))
$(eval $(call library,YAML,yaml-0.1,-lyaml))
$(eval $(call library,FFTW,fftw3,-lfftw3))
$(eval $(call library,BLAS,openblas,-lopenblas))
$(eval $(call library,SEGYIO,segyio,-lsegyio))
# Debian keeps the real and the complex PETSc side by side, and its plain name may mean either.
PETSC_PACKAGES := $(wildcard $(if $(PETSC_DIR),$(PETSC_DIR)/$(PETSC_ARCH),\
	/usr/lib/petscdir/petsc-complex)/lib/pkgconfig/PETSc.pc) PETSc petsc
$(eval $(call library,PETSC,$(PETSC_PACKAGES),-lpetsc))
$(eval $(call library,CMOCKA,cmocka,-lcmocka))
LIBRARIES := PETSC HDF5 METIS YAML FFTW SEGYIO BLAS MPI

# Without OpenMP a rank has one thread.
OPENMP ?= $(shell printf '\043include <omp.h>\nint main(void) { return omp_get_max_threads(); }' | \
	$(CC) -fopenmp -xc - -o /dev/null 2>/dev/null && echo -fopenmp)
OPENMP := $(OPENMP)

# Complex products need no rescue of infinities here, and errno is never read after a square root.
LANGUAGE := -std=c11 -D_GNU_SOURCE -Iinclude -Isrc $(foreach l,$(LIBRARIES),$($(l)_CFLAGS)) \
	$(OPENMP) $(CPPFLAGS)
NUMERICS := -ffp-contract=fast -fno-math-errno \
	$(shell $(CC) -Werror -fcx-fortran-rules -fsyntax-only -xc /dev/null 2>/dev/null && \
		echo -fcx-fortran-rules)
COMPILE := $(CC) $(LANGUAGE) $(NUMERICS) $(ARCH) -fPIC -fno-semantic-interposition -Wall -Wextra $(CFLAGS)
LINK := $(OPENMP) $(LDFLAGS) $(foreach l,$(LIBRARIES),$($(l)_LIBS)) -lm $(LDLIBS)
ALL_FLAGS := $(COMPILE) $(KERNEL_CFLAGS) $(LINK)

COMMAND_SOURCES := src/app/main.c src/app/plot.c
SOURCES := $(filter-out $(COMMAND_SOURCES),$(wildcard src/*/*.c))
TEST_SOURCES := $(wildcard tests/unit/*.c)
BENCH_SOURCES := $(wildcard benchmarks/*.c)
ALL_SOURCES := $(SOURCES) $(COMMAND_SOURCES) $(TEST_SOURCES) $(BENCH_SOURCES)
objects = $(patsubst %.c,$(BUILD)/objects/%.o,$(1))

.PHONY: all programs test test-slow test-long test-targets lint bench accuracy scaling clean has-library FORCE
all: $(BUILD)/biotwave $(BUILD)/libbiotwave.so
programs: all $(BUILD)/unit-tests $(BUILD)/kernel-bench

$(BUILD)/libbiotwave.a: $(call objects,$(SOURCES))
	@rm -f $@
	@$(AR) rcs $@ $^

$(BUILD)/biotwave: $(call objects,$(COMMAND_SOURCES)) $(BUILD)/libbiotwave.a
	@echo "link $@"
	@$(CC) $(CFLAGS) -o $@ $^ $(LINK)

$(call objects,src/app/plot.c): scripts/plot.py

$(BUILD)/libbiotwave.so: $(call objects,$(SOURCES)) packaging/exports.map
	@echo "link $@"
	@$(CC) $(CFLAGS) -shared -Wl,-soname,$(SONAME),--version-script,packaging/exports.map \
		-o $@ $(filter %.o,$^) $(LINK)

$(BUILD)/unit-tests: $(call objects,$(TEST_SOURCES)) $(BUILD)/libbiotwave.a
	@echo "link $@"
	@$(CC) $(CFLAGS) -o $@ $^ $(CMOCKA_LIBS) $(LINK)

$(BUILD)/kernel-bench: $(call objects,$(BENCH_SOURCES)) $(BUILD)/libbiotwave.a
	@echo "link $@"
	@$(CC) $(CFLAGS) -o $@ $^ $(LINK)

$(call objects,$(wildcard src/*/kernel_*.c)): private COMPILE += $(KERNEL_CFLAGS)

$(BUILD)/objects/%.o: %.c $(BUILD)/flags
	@mkdir -p $(@D)
	@echo "cc $<"
	@$(COMPILE) $(CMOCKA_CFLAGS) -MMD -MP -c -o $@ $<

# Rewritten only when the flags change, so that everything is rebuilt then. An unsuitable PETSc
# stops the build here, before anything is compiled.
$(BUILD)/flags: FORCE
	@$(CC) $(LANGUAGE) -E -xc src/linear/requirements.h -o /dev/null
	@mkdir -p $(@D)
	@echo '$(ALL_FLAGS)' | cmp -s - $@ || echo '$(ALL_FLAGS)' > $@

test: programs
	BIOTWAVE="$(abspath $(BUILD))/biotwave" $(PYTHON) -m pytest $(PYTEST_FLAGS)

test-slow:
	@$(MAKE) -s test PYTEST_FLAGS="-m 'slow and not long' $(PYTEST_FLAGS)"

test-long:
	@$(MAKE) -s test PYTEST_FLAGS="-m long $(PYTEST_FLAGS)"

# The kernels' tests at the narrower vector widths, and with the other compiler.
test-targets:
	@scripts/test-targets

# Succeeds if the library NAME links with its flags; scripts/setup asks this.
has-library:
	@printf '#include <%s>\nint main(void) { return 0; }\n' $(HEADER) | \
		$(CC) $(LANGUAGE) $(CMOCKA_CFLAGS) -xc - -o /dev/null $(LDFLAGS) $($(NAME)_LIBS)

lint:
	@LANGUAGE_FLAGS='$(LANGUAGE) $(ARCH)' PYTHON=$(PYTHON) scripts/lint

bench: $(BUILD)/biotwave $(BUILD)/kernel-bench
	$(PYTHON) -m benchmarks.run --build $(BUILD) $(BENCH_FLAGS)

accuracy: $(BUILD)/biotwave
	BIOTWAVE="$(abspath $(BUILD))/biotwave" OMP_NUM_THREADS=1 PYTHONPATH=.:tests \
		$(PYTHON) -m random_models docs/accuracy.png

scaling: $(BUILD)/biotwave $(BUILD)/kernel-bench
	BIOTWAVE="$(abspath $(BUILD))/biotwave" $(PYTHON) -m benchmarks.scaling $(SCALING_FLAGS)

clean:
	rm -rf $(BUILD)

include packaging/install.mk
include tests/fuzz/fuzz.mk
-include $(patsubst %.o,%.d,$(call objects,$(ALL_SOURCES)))
