/* A node's address goes to the kernel in one thread's answer, and comes back in another's request.
 * ThreadSanitizer cannot see that order, so the linker's --wrap sends both ends here. */
#include <sanitizer/tsan_interface.h>

#include "tree/handle.h"

__typeof__(xmi_handle_of) real_of __asm__("__real_xmi_handle_of"), seen_of
    __asm__("__wrap_xmi_handle_of");
__typeof__(xmi_handle_resolve) real_resolve __asm__("__real_xmi_handle_resolve"), seen_resolve
    __asm__("__wrap_xmi_handle_resolve");

uint64_t seen_of(const XmiTree *tree, const XmiNode *node)
{
    __tsan_release((void *)node);
    return real_of(tree, node);
}

XmiNode *seen_resolve(XmiTree *tree, uint64_t handle, XmiPin **pin, GError **error)
{
    if (xmi_handle_is_address(handle))
        __tsan_acquire(GSIZE_TO_POINTER((size_t)handle));
    return real_resolve(tree, handle, pin, error);
}
