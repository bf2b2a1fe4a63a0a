#include "fuse/libfuse.h"

#include <glib.h>
#include <string.h>

enum {
    MAX_IDLE_THREADS = 10,
    MAX_THREADS = 100000 /* the most that libfuse takes; before 3.12 it had no limit */
};

int xmi_libfuse_loop(struct fuse_session *session)
{
#if FUSE_VERSION >= FUSE_MAKE_VERSION(3, 12)
    struct fuse_loop_config *configuration = fuse_loop_cfg_create();
    fuse_loop_cfg_set_idle_threads(configuration, MAX_IDLE_THREADS);
    fuse_loop_cfg_set_max_threads(configuration, MAX_THREADS);
    int result = fuse_session_loop_mt(session, configuration);
    fuse_loop_cfg_destroy(configuration);
    return result;
#else
    return fuse_session_loop_mt(session,
                                &(struct fuse_loop_config){.max_idle_threads = MAX_IDLE_THREADS});
#endif
}

void xmi_libfuse_skip_flush(struct fuse_file_info *file G_GNUC_UNUSED)
{
#if FUSE_VERSION >= FUSE_MAKE_VERSION(3, 11)
    file->noflush = true;
#endif
}

/* In the request, the name comes right after the size and the flags. libfuse 3.13.0 to 3.14.0 looks
 * for it 8 bytes later. Distributions have mended that under the same version number, so only the
 * bytes before the name tell. */
void xmi_libfuse_mend_setxattr(const char **name, const char **value, size_t size, int flags)
{
    const uint32_t header[] = {(uint32_t)size, (uint32_t)flags};
    bool is_suspect =
        fuse_version() == FUSE_MAKE_VERSION(3, 13) || fuse_version() == FUSE_MAKE_VERSION(3, 14);
    if (is_suspect && memcmp(*name - sizeof header, header, sizeof header) != 0) {
        *name -= sizeof header;
        *value = *name + strlen(*name) + 1;
    }
}
