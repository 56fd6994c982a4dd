# make install, uninstall and dist.
VERSION := $(shell sed -n 's/.*define BW_VERSION "\(.*\)"/\1/p' include/biotwave/biotwave.h)
NAME_AND_VERSION := biotwave-$(VERSION)
TO := "$(DESTDIR)$(PREFIX)"
TO_LIB := "$(DESTDIR)$(LIBDIR)"
DISTRIBUTED := .ci .clang-format .clang-tidy .gitignore Makefile README.md pytest.ini setup.cfg \
	benchmarks docs examples include jobs meshes packaging scripts src tests

empty :=
comma := ,
escaped = $(subst $(empty) $(empty),\ ,$(1))
# The loader finds /usr/lib by itself.
RUN_PATH := $(if $(filter /usr,$(PREFIX)),,-Wl$(comma)-rpath$(comma)$${libdir})

.PHONY: install uninstall dist
install: all
	@case "$(PREFIX)" in /*) ;; *) echo "PREFIX must start with /" >&2; exit 2 ;; esac
	install -d $(TO)/bin $(TO)/include/biotwave $(TO_LIB)/pkgconfig $(TO)/share/man/man1 \
		$(TO)/share/biotwave
	install $(BUILD)/biotwave $(TO)/bin
	install -m 644 include/biotwave/*.h $(TO)/include/biotwave
	install -m 644 $(BUILD)/libbiotwave.a $(TO_LIB)
	install $(BUILD)/libbiotwave.so $(TO_LIB)/$(SONAME)
	ln -sf $(SONAME) $(TO_LIB)/libbiotwave.so
	@printf '%s\n' "prefix=$(call escaped,$(PREFIX))" "libdir=$(call escaped,$(LIBDIR))" '' \
		'Name: biotwave' 'Description: Waves in fluid-saturated, fractured rock' \
		'Version: $(VERSION)' 'Cflags: -I$${prefix}/include $(subst -isystem ,-I,$(MPI_CFLAGS))' \
		'Libs: -L$${libdir} $(RUN_PATH) -lbiotwave $(MPI_LIBS)' 'Libs.private: $(strip $(LINK))' \
		> $(TO_LIB)/pkgconfig/biotwave.pc
	sed 's/@VERSION@/$(VERSION)/' docs/biotwave.1 > $(TO)/share/man/man1/biotwave.1
	tar -c --exclude='*.out' --exclude='*.msh' --exclude='*-scaling' README.md docs examples jobs meshes | \
		tar -x --no-same-owner -C $(TO)/share/biotwave
	chmod -R a+rX $(TO_LIB)/pkgconfig/biotwave.pc $(TO)/share/man/man1/biotwave.1 $(TO)/share/biotwave

uninstall:
	rm -f $(TO)/bin/biotwave $(TO)/share/man/man1/biotwave.1 $(TO_LIB)/pkgconfig/biotwave.pc \
		$(TO_LIB)/libbiotwave.a $(TO_LIB)/libbiotwave.so $(TO_LIB)/$(SONAME)
	rm -rf $(TO)/include/biotwave $(TO)/share/biotwave

# In a clone it takes the files that git tracks, and elsewhere all but results and caches.
dist:
	@mkdir -p $(BUILD)
	@if [ -e .git ]; then git ls-files -z; else find $(DISTRIBUTED) -name '*.out' -prune -o \
		-name __pycache__ -prune -o -type f ! -path 'meshes/*.msh' -print0; fi > $(BUILD)/distributed
	tar -czf $(BUILD)/$(NAME_AND_VERSION).tar.gz --owner=0 --group=0 \
		--transform 's,^,$(NAME_AND_VERSION)/,S' --null -T $(BUILD)/distributed
