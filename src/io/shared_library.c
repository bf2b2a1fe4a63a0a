#include "io/shared_library.h"

#include <dlfcn.h>
#include <string.h>

/* Returns why it cannot be used, or NULL. */
static void *load(void *argument)
{
    const XmiSharedLibrary *self = argument;
    void *handle = NULL;
    for (size_t i = 0; !handle && i < G_N_ELEMENTS(self->sonames) && self->sonames[i]; i++)
        handle = dlopen(self->sonames[i], RTLD_NOW);
    void *found = handle;
    for (size_t i = 0; found && i < self->symbol_count; i++) {
        found = dlsym(handle, self->symbols[i].name);
        memcpy(self->symbols[i].pointer, &found, sizeof found);
    }
    return found ? NULL : g_strdup(dlerror());
}

bool xmi_shared_library_load(XmiSharedLibrary *self, GError **error)
{
    const char *failure = g_once(&self->once, load, self);
    return !failure || xmi_fail(error, XMI_ERROR_UNSUPPORTED,
                                "needs %s, which cannot be loaded (%s); install the package %s",
                                self->name, failure, self->packages);
}
