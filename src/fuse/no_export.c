/* libfuse learnt the flag only in 3.17. So its answer to INIT is caught in a pipe, and amended. */
#include "fuse/no_export.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "io/fd.h"

/* The places of 32-bit words in INIT and in its answer, headers included; see linux/fuse.h. */
enum {
    OPCODE_AT = 1,
    OFFERED_AT = 13,
    MORE_OFFERED_AT = 14,
    TAKEN_AT = 7,
    MORE_TAKEN_AT = 12,
    MAX_ANSWER = 256,

    INIT = 26,
    HAS_MORE_FLAGS = 1 << 30, /* FUSE_INIT_EXT */
    NO_EXPORT = 1 << 6        /* FUSE_NO_EXPORT_SUPPORT, among those */
};

static bool offers_no_export(const struct fuse_buf *request)
{
    const uint32_t *words = request->mem;
    return !(request->flags & FUSE_BUF_IS_FD) && request->size > MORE_OFFERED_AT * sizeof *words &&
           words[OPCODE_AT] == INIT && (words[OFFERED_AT] & HAS_MORE_FLAGS) &&
           (words[MORE_OFFERED_AT] & NO_EXPORT);
}

/* False if the request is still to be served. */
static bool serve_amended(struct fuse_session *session, const struct fuse_buf *request)
{
    int fd = fuse_session_fd(session), ends[2];
    g_auto(XmiFd) device = fcntl(fd, F_DUPFD_CLOEXEC, 0);
    if (device < 0 || pipe2(ends, O_CLOEXEC | O_NONBLOCK) != 0)
        return false;
    g_auto(XmiFd) reading = ends[0];
    g_auto(XmiFd) writing = ends[1];
    if (dup3(writing, fd, O_CLOEXEC) < 0)
        return false;
    fuse_session_process_buf(session, request);
    uint32_t answer[MAX_ANSWER] = {0};
    ssize_t size = read(reading, answer, sizeof answer);
    answer[TAKEN_AT] |= HAS_MORE_FLAGS;
    answer[MORE_TAKEN_AT] |= NO_EXPORT;
    if (dup3(device, fd, O_CLOEXEC) < 0 || size < 0 || write(fd, answer, (size_t)size) != size) {
        if (errno != ENOENT) /* unmounted already */
            g_message("cannot answer the kernel: %s", g_strerror(errno));
        fuse_session_exit(session);
    }
    return true;
}

void xmi_no_export_handshake(struct fuse_session *session)
{
    struct fuse_buf request = {0};
    if (fuse_session_receive_buf(session, &request) > 0 &&
        !(offers_no_export(&request) && serve_amended(session, &request)))
        fuse_session_process_buf(session, &request);
    free(request.mem);
}
