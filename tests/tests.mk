# The tests; included by the Makefile.
#
#   make test             every *_test.c in tests/unit (cmocka) and every tests/mount/*_test.sh
#   make test-sanitized   the same under ASan and UBSan, built in $(BUILD)/sanitized
#   make test-threads     the files with "thread" in their name under TSan, in $(BUILD)/threads
#   make fuzz             each of FUZZ_TARGETS for FUZZ_SECONDS, in $(BUILD)/fuzz
#
# ONLY="tape names" selects the test files that have one of these words in their path.
# A cmocka program is linked with tests/support and with all of src/ but cli/ and fuse/.

# With GCC's runtime, UBSan cannot report to a file, so a daemon's reports would be lost.
SANITIZER_CC ?= clang
SANITIZER_CFLAGS = -O1 -g -fno-omit-frame-pointer -fno-sanitize-recover=all
FUZZ_SECONDS ?= 60
FUZZ_TARGETS ?= $(patsubst tests/fuzz/%_fuzz.c,%,$(wildcard tests/fuzz/*_fuzz.c))

CORE_OBJECTS = $(filter-out $(BUILD)/src/cli/% $(BUILD)/src/fuse/%,$(OBJECTS))
BUILDER_OBJECTS = $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/support/builder/*.c))
SUPPORT_OBJECTS = $(patsubst %.c,$(BUILD)/%.o,\
	$(filter-out %/make_archive.c,$(wildcard tests/support/*.c))) $(BUILDER_OBJECTS)
UNIT_PROGRAMS = $(patsubst %.c,$(BUILD)/%,$(sort $(shell find tests/unit -name '*_test.c')))
FUZZ_PROGRAMS = $(patsubst %.c,$(BUILD)/%,$(wildcard tests/fuzz/*_fuzz.c))
MAKE_ARCHIVE = $(BUILD)/tests/make-archive
TOOLS = $(patsubst %.c,$(BUILD)/%,$(wildcard tests/mount/tools/*.c))
TEST_CPPFLAGS = -Itests
CMOCKA_LIBS = $(shell $(PKG_CONFIG) --libs cmocka)

ALL_TESTS = $(UNIT_PROGRAMS) $(wildcard tests/mount/*_test.sh)
is_chosen = $(strip $(foreach word,$(or $(ONLY),_test),$(findstring $(word),$(1:$(BUILD)/%=%))))
CHOSEN_TESTS = $(foreach test,$(ALL_TESTS),$(if $(call is_chosen,$(test)),$(test)))

.PHONY: test test-sanitized test-threads fuzz fuzz-programs unit-programs test-tools
unit-programs: $(UNIT_PROGRAMS)
test-tools: $(MAKE_ARCHIVE) $(TOOLS)

$(BUILD)/tests/%.o: tests/%.c
	@mkdir -p $(@D)
	$(CC) $(XMI_CPPFLAGS) $(TEST_CPPFLAGS) $(CPPFLAGS) $(WARNINGS) $(CFLAGS) -MMD -MP -c -o $@ $<

$(MAKE_ARCHIVE): $(BUILD)/tests/support/make_archive.o $(BUILDER_OBJECTS)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(XMI_LIBS) $(LDLIBS)

$(TOOLS): %: %.o
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(XMI_LIBS) $(LDLIBS)

$(UNIT_PROGRAMS): %: %.o $(SUPPORT_OBJECTS) $(CORE_OBJECTS)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(CMOCKA_LIBS) $(XMI_LIBS) $(LDLIBS)

$(FUZZ_PROGRAMS): %: %.o $(SUPPORT_OBJECTS) $(CORE_OBJECTS)
	$(CC) $(CFLAGS) -fsanitize=fuzzer $(LDFLAGS) -o $@ $^ $(CMOCKA_LIBS) $(XMI_LIBS) $(LDLIBS)

ifeq ($(SANITIZED),thread)
GLIB_LOCKS = mutex_lock mutex_trylock mutex_unlock cond_wait_until once_init_enter once_init_leave \
	strerror bytes_unref
$(BUILD)/xmifs: $(BUILD)/tests/support/tsan/handles.o
$(BUILD)/xmifs: LDFLAGS += -Wl,--wrap=xmi_handle_of,--wrap=xmi_handle_resolve
$(BUILD)/xmifs $(UNIT_PROGRAMS): $(BUILD)/tests/support/tsan/glib_locks.o
$(BUILD)/xmifs $(UNIT_PROGRAMS): LDFLAGS += $(GLIB_LOCKS:%=-Wl,--wrap=g_%)
endif

test: $(filter-out %.sh,$(CHOSEN_TESTS)) \
		$(if $(filter %.sh,$(CHOSEN_TESTS)),$(BUILD)/xmifs $(MAKE_ARCHIVE) $(TOOLS))
	@XMIFS=$(BUILD)/xmifs tests/support/run.sh $(CHOSEN_TESTS)

test-sanitized:
	SANITIZED=address $(MAKE) test BUILD=$(BUILD)/sanitized CC=$(SANITIZER_CC) \
		CFLAGS="$(SANITIZER_CFLAGS) -fsanitize=address,undefined"

test-threads:
	SANITIZED=thread $(MAKE) test BUILD=$(BUILD)/threads CC=$(SANITIZER_CC) \
		CFLAGS="$(SANITIZER_CFLAGS) -fsanitize=thread" ONLY="$(or $(ONLY),thread)"

fuzz-programs: $(FUZZ_PROGRAMS) $(MAKE_ARCHIVE)

fuzz:
	$(MAKE) fuzz-programs BUILD=$(BUILD)/fuzz CC=$(SANITIZER_CC) \
		CFLAGS="$(SANITIZER_CFLAGS) -fsanitize=address,undefined,fuzzer-no-link"
	tests/fuzz/run.sh $(BUILD)/fuzz $(FUZZ_SECONDS) $(FUZZ_TARGETS)

-include $(shell find $(BUILD)/tests -name '*.d' 2>/dev/null)
