/* GLib builds its locks on futexes, which ThreadSanitizer cannot see. In that build the linker's
 * --wrap sends the program's calls here, to tell it what each one orders. */
#include <glib.h>

#define WRAPPED(type, name, ...)                                                                   \
    type real_##name(__VA_ARGS__) __asm__("__real_g_" #name);                                      \
    type seen_##name(__VA_ARGS__) __asm__("__wrap_g_" #name);                                      \
    type seen_##name(__VA_ARGS__)

void tsan_acquire(void *address) __asm__("__tsan_acquire");
void tsan_release(void *address) __asm__("__tsan_release");

WRAPPED(void, mutex_lock, GMutex *mutex)
{
    real_mutex_lock(mutex);
    tsan_acquire(mutex);
}

WRAPPED(gboolean, mutex_trylock, GMutex *mutex)
{
    gboolean is_taken = real_mutex_trylock(mutex);
    if (is_taken)
        tsan_acquire(mutex);
    return is_taken;
}

WRAPPED(void, mutex_unlock, GMutex *mutex)
{
    tsan_release(mutex);
    real_mutex_unlock(mutex);
}

WRAPPED(gboolean, cond_wait_until, GCond *condition, GMutex *mutex, gint64 time)
{
    tsan_release(mutex);
    gboolean is_signalled = real_cond_wait_until(condition, mutex, time);
    tsan_acquire(mutex);
    return is_signalled;
}

WRAPPED(gboolean, once_init_enter, void *location)
{
    gboolean is_first = real_once_init_enter(location);
    tsan_acquire(location);
    return is_first;
}

WRAPPED(void, once_init_leave, void *location, gsize result)
{
    tsan_release(location);
    real_once_init_leave(location, result);
}

/* It keeps its texts under a lock inside GLib, which --wrap does not reach. */
WRAPPED(const char *, strerror, int number)
{
    static GMutex lock;
    seen_mutex_lock(&lock);
    const char *text = real_strerror(number);
    seen_mutex_unlock(&lock);
    return text;
}

/* The first error makes a lock, which GLib publishes unseen. So it is made before any thread. */
__attribute__((constructor)) static void make_first_error(void)
{
    g_error_free(g_error_new_literal(G_FILE_ERROR, 0, ""));
}

/* Its count of references orders the readers of a decoded chunk before the buffer's next use. */
WRAPPED(void, bytes_unref, GBytes *bytes)
{
    if (bytes) {
        tsan_release(bytes);
        tsan_acquire(bytes);
    }
    real_bytes_unref(bytes);
}
