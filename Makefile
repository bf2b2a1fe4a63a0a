VERSION = 1.1.0
BUILD ?= build
PKG_CONFIG ?= pkg-config
CFLAGS ?= -O2 -g

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBEXECDIR ?= $(PREFIX)/libexec
DATADIR ?= $(PREFIX)/share
MANDIR ?= $(DATADIR)/man
ZSHDIR ?= $(DATADIR)/zsh/site-functions
# mount(8) looks for its helpers in /sbin, and never under /usr/local.
SBINDIR ?= $(if $(filter /usr/local /usr/local/,$(PREFIX)),/sbin,$(PREFIX)/sbin)

PACKAGES = glib-2.0 json-glib-1.0 fuse3 libarchive libzip zlib libxxhash
WARNINGS = -Wall -Wextra -Wshadow -Wformat=2 -Wstrict-prototypes -Wmissing-prototypes -Wvla \
	-Wundef -Wwrite-strings -Wno-missing-field-initializers -Wno-psabi
# Only for `make lint`: GCC 10 and 32-bit builds give these for sound code.
LINT_WARNINGS = -Wconversion -Wmissing-field-initializers
# Clang 14 calls a g_autoptr variable unused if only its cleanup matters. GCC still checks this.
ifneq ($(findstring clang,$(shell $(CC) --version 2>/dev/null)),)
WARNINGS += -Wno-unused-variable
endif
XMI_CPPFLAGS := -std=c11 -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -DXMIFS_VERSION='"$(VERSION)"' \
	-DGLIB_VERSION_MIN_REQUIRED=GLIB_VERSION_2_66 -DGLIB_VERSION_MAX_ALLOWED=GLIB_VERSION_2_66 \
	-Iinclude -include io/compat.h $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags $(PACKAGES)))
XMI_LIBS := -Wl,--as-needed $(shell $(PKG_CONFIG) --libs $(PACKAGES)) -lbz2 -ldl -pthread

SOURCES = $(wildcard src/*/*.c src/*/*/*.c)
OBJECTS = $(SOURCES:%.c=$(BUILD)/%.o)

.DELETE_ON_ERROR:
.PHONY: all objects clean
all: $(BUILD)/xmifs
objects: $(OBJECTS)

$(BUILD)/xmifs: $(OBJECTS)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(XMI_LIBS) $(LDLIBS)

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(XMI_CPPFLAGS) $(CPPFLAGS) $(WARNINGS) $(CFLAGS) -MMD -MP -c -o $@ $<

clean:
	rm -rf --one-file-system $(BUILD)

-include $(OBJECTS:.o=.d)

# Tests

include tests/tests.mk

# These need root. test-release builds a clone of the last commit, not the working tree.
RELEASE_TESTS = tests/system/release_test.sh
SYSTEM_TESTS = $(filter-out $(RELEASE_TESTS),$(wildcard tests/system/*_test.sh))

.PHONY: test-system test-release
test-system: $(BUILD)/xmifs $(MAKE_ARCHIVE)
	@XMIFS=$(BUILD)/xmifs tests/support/run.sh $(SYSTEM_TESTS)

test-release: $(MAKE_ARCHIVE)
	@XMIFS=$(BUILD)/xmifs tests/support/run.sh $(RELEASE_TESTS)

# Lint

C_FILES = $(sort $(shell find src include tests scripts -name '*.[ch]'))
SHELL_FILES = $(sort $(shell grep -rlE '^(.!.*/(env )?(ba)?sh$$|. shellcheck shell=)' .ci scripts tests))
TIDY_STAMPS = $(patsubst %.c,$(BUILD)/lint/%.tidy,$(filter %.c,$(C_FILES)))
LINTS = lint-layers lint-format lint-shell lint-manual lint-gcc lint-clang lint-tidy

.PHONY: lint $(LINTS)
lint:
	$(MAKE) $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc)) --keep-going --output-sync \
		--silent $(LINTS)

lint-format:
	clang-format --dry-run --Werror $(C_FILES)

lint-shell:
	shellcheck --external-sources --source-path=SCRIPTDIR $(SHELL_FILES)

lint-manual:
	mandoc -T lint -W warning xmifs.1

lint-gcc lint-clang: lint-%:
	$(MAKE) all BUILD=$(BUILD)/lint/$* CC=$* CPPFLAGS=-D_FORTIFY_SOURCE=2 \
		CFLAGS='-O2 -Werror $(LINT_WARNINGS)'

lint-layers: lint-gcc
	scripts/check-layers $(SOURCES:%.c=$(BUILD)/lint/gcc/%.o)

lint-tidy: $(TIDY_STAMPS)

# The analyzer's default of 225,000 steps for each function takes four times as long.
ANALYZER_STEPS ?= 20000

$(BUILD)/lint/%.tidy: %.c .clang-tidy $(filter %.h,$(C_FILES))
	@mkdir -p $(@D)
	clang-tidy --quiet $< -- $(XMI_CPPFLAGS) $(TEST_CPPFLAGS) -fno-caret-diagnostics \
		-Xclang -analyzer-config -Xclang max-nodes=$(ANALYZER_STEPS)
	@touch $@

# Installation

# $(call install-template,MODE,FILE,DESTINATION)
install-template = install -D -m $1 $2 "$3" && \
	sed -i -e 's|@BINDIR@|$(BINDIR)|' -e 's|@LIBEXECDIR@|$(LIBEXECDIR)|' "$3"

# A staged install leaves the desktop's caches to the package manager.
refresh = $(if $(DESTDIR),,if command -v $1 >/dev/null && [ -d "$2" ]; then $1 "$2"; fi)

.PHONY: install uninstall
install: all
	install -D -m 755 $(BUILD)/xmifs "$(DESTDIR)$(BINDIR)/xmifs"
	install -D -m 644 xmifs.1 "$(DESTDIR)$(MANDIR)/man1/xmifs.1"
	install -D -m 644 scripts/share/xmifs.bash "$(DESTDIR)$(DATADIR)/bash-completion/completions/xmifs"
	install -D -m 644 scripts/share/xmifs.zsh "$(DESTDIR)$(ZSHDIR)/_xmifs"
	install -D -m 644 scripts/share/xmifs.xml "$(DESTDIR)$(DATADIR)/mime/packages/xmifs.xml"
	$(call install-template,644,scripts/share/xmifs.desktop,$(DESTDIR)$(DATADIR)/applications/xmifs.desktop)
	$(call install-template,755,scripts/share/xmifs-open,$(DESTDIR)$(LIBEXECDIR)/xmifs-open)
	$(call install-template,755,scripts/share/mount.xmifs,$(DESTDIR)$(SBINDIR)/mount.xmifs)
	ln -sf mount.xmifs "$(DESTDIR)$(SBINDIR)/mount.fuse.xmifs"
	$(call refresh,update-mime-database,$(DATADIR)/mime)
	$(call refresh,update-desktop-database,$(DATADIR)/applications)

uninstall:
	rm -f "$(DESTDIR)$(BINDIR)/xmifs" \
		"$(DESTDIR)$(MANDIR)/man1/xmifs.1" \
		"$(DESTDIR)$(DATADIR)/bash-completion/completions/xmifs" \
		"$(DESTDIR)$(ZSHDIR)/_xmifs" \
		"$(DESTDIR)$(DATADIR)/mime/packages/xmifs.xml" \
		"$(DESTDIR)$(DATADIR)/applications/xmifs.desktop" \
		"$(DESTDIR)$(LIBEXECDIR)/xmifs-open" \
		"$(DESTDIR)$(SBINDIR)/mount.xmifs" \
		"$(DESTDIR)$(SBINDIR)/mount.fuse.xmifs"
	$(call refresh,update-mime-database,$(DATADIR)/mime)
	$(call refresh,update-desktop-database,$(DATADIR)/applications)

# Releases

DIST_FILES = .ci .clang-format .clang-tidy .gitignore Makefile README.md include scripts src tests \
	xmifs.1
TARBALL = $(BUILD)/xmifs-$(VERSION).tar.gz
RELEASE_TIME = $(or $(SOURCE_DATE_EPOCH),$(shell git log -1 --format=%ct 2>/dev/null || date -r Makefile +%s))

.PHONY: dist deb rpm
dist:
	@mkdir -p $(BUILD)
	tar --create --use-compress-program='gzip -n' --file=$(TARBALL) --sort=name --exclude-backups \
		--owner=0 --group=0 --numeric-owner --mode=go=u-w --mtime=@$(RELEASE_TIME) \
		--transform='s|^|xmifs-$(VERSION)/|S' $(DIST_FILES)

deb: dist
	scripts/build-deb $(TARBALL) $(VERSION) $(RELEASE_TIME)

# RPM_FLAGS=--nodeps builds it where the libraries did not come as RPMs.
rpm: dist
	env -u MAKEFLAGS -u MAKELEVEL -u BUILD rpmbuild -bb $(RPM_FLAGS) scripts/rpm/xmifs.spec \
		--define 'xmifs_version $(VERSION)' --define '_topdir $(abspath $(BUILD))/rpm' \
		--define '_sourcedir $(abspath $(BUILD))'
	mv -v $(BUILD)/rpm/RPMS/*/xmifs-$(VERSION)-*.rpm $(BUILD)
