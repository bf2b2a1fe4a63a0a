#include "text/json.h"

#include <json-glib/json-glib.h>

#include "io/shared_library.h"

// clang-format off
#define CALLS(CALL) \
    CALL(g_object_unref) CALL(json_generator_new) CALL(json_generator_set_root) \
    CALL(json_generator_to_gstring) CALL(json_node_alloc) CALL(json_node_init_string) \
    CALL(json_node_unref)
// clang-format on

static struct {
#define DECLARE(name) __typeof__(name) *(name);
    CALLS(DECLARE)
} calls;

struct XmiJsonQuoter {
    JsonGenerator *generator;
};

static bool load_json_glib(GError **error)
{
#define SYMBOL(name) {#name, &calls.name},
    static const XmiSymbol symbols[] = {CALLS(SYMBOL)};
    static XmiSharedLibrary library = {.name = "json-glib",
                                       .packages = "libjson-glib-1.0-0 or json-glib",
                                       .sonames = {"libjson-glib-1.0.so.0"},
                                       .symbols = symbols,
                                       .symbol_count = G_N_ELEMENTS(symbols),
                                       .once = G_ONCE_INIT};
    return xmi_shared_library_load(&library, error);
}

XmiJsonQuoter *xmi_json_quoter_new(GError **error)
{
    if (!load_json_glib(error))
        return NULL;
    XmiJsonQuoter *self = g_new(XmiJsonQuoter, 1);
    self->generator = calls.json_generator_new();
    return self;
}

void xmi_json_quoter_free(XmiJsonQuoter *self)
{
    calls.g_object_unref(self->generator);
    g_free(self);
}

void xmi_json_quote(XmiJsonQuoter *self, XmiSpan bytes, GString *json)
{
    g_autofree char *raw = xmi_span_to_text(bytes);
    g_autofree char *text = g_utf8_make_valid(raw, -1);
    size_t start = json->len;
    JsonNode *node = calls.json_node_init_string(calls.json_node_alloc(), text);
    calls.json_generator_set_root(self->generator, node);
    calls.json_generator_to_gstring(self->generator, json);
    calls.json_node_unref(node);
    /* json-glib 1.6 leaves U+001F as it is, which JSON forbids. */
    for (char *found; (found = strchr(json->str + start, '\x1F'));) {
        start = (size_t)(found - json->str);
        g_string_insert(g_string_erase(json, (gssize)start, 1), (gssize)start, "\\u001f");
    }
}
