#include "tree/eviction.h"

#include "tree/nested.h"

enum {
    /* In the units of the budget, which are about three times the memory. */
    IDLE_COST_LIMIT = 32 << 20,
    /* However large, so that a search on many threads does not parse them again for each file. */
    IDLE_KEPT = 16
};

struct XmiEviction {
    GMutex lock;
    GHashTable *open; /* XmiPin, by the entry of the archive's file */
    GQueue idle;      /* those that no one has pinned, oldest first */
    uint64_t idle_cost;
};

/* One archive; all its pins are this. */
struct XmiPin {
    XmiEviction *eviction;
    XmiEntry *file;
    GPtrArray *roots; /* its NAME.d in each view that has entered it */
    uint64_t count;
    uint64_t cost;
    GList link;
};

static void free_pin(void *element)
{
    XmiPin *pin = element;
    g_ptr_array_unref(pin->roots);
    g_free(pin);
}

XmiEviction *xmi_eviction_new(void)
{
    XmiEviction *self = g_new0(XmiEviction, 1);
    g_mutex_init(&self->lock);
    self->open = g_hash_table_new_full(NULL, NULL, NULL, free_pin);
    return self;
}

void xmi_eviction_free(XmiEviction *self)
{
    g_hash_table_unref(self->open);
    g_mutex_clear(&self->lock);
    g_free(self);
}

static uint64_t cost_of(const XmiSource *file)
{
    XmiBudget whole;
    xmi_budget_init(&whole, file->size);
    return XMI_COST_DATA_SET + whole.left - MIN(whole.left, file->budget->left);
}

static void leave_idle(XmiPin *pin)
{
    g_queue_unlink(&pin->eviction->idle, &pin->link);
    pin->eviction->idle_cost -= pin->cost;
}

static void evict(XmiTree *tree, XmiPin *pin)
{
    leave_idle(pin);
    for (guint i = 0; i < pin->roots->len; i++)
        xmi_listing_free(atomic_exchange(&((XmiNode *)pin->roots->pdata[i])->listing, NULL));
    xmi_nested_close(tree, pin->file);
    xmi_budget_init(pin->file->source->budget, pin->file->source->size);
    g_hash_table_remove(tree->eviction->open, pin->file);
}

static XmiPin *take(XmiEviction *self, const XmiNode *root)
{
    XmiPin *pin = g_hash_table_lookup(self->open, root->home->entry);
    if (!pin) {
        pin = g_new(XmiPin, 1);
        *pin = (XmiPin){self, root->home->entry, g_ptr_array_new(), .link.data = pin};
        g_hash_table_insert(self->open, pin->file, pin);
    } else if (pin->count == 0) {
        leave_idle(pin);
    }
    pin->count++;
    return pin;
}

XmiPin *xmi_pin(XmiTree *tree, const XmiNode *node)
{
    XmiEviction *self = tree->eviction;
    const XmiNode *root = xmi_tree_evictable_root(tree, node);
    if (!root)
        return NULL;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&self->lock);
    XmiPin *pin = take(self, root);
    while (pin->count == 1 && self->idle_cost > IDLE_COST_LIMIT && self->idle.length > IDLE_KEPT)
        evict(tree, g_queue_peek_head(&self->idle));
    return pin;
}

void xmi_unpin(XmiPin *pin)
{
    if (!pin)
        return;
    XmiEviction *self = pin->eviction;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&self->lock);
    if (--pin->count > 0)
        return;
    pin->cost = cost_of(pin->file->source);
    self->idle_cost += pin->cost;
    g_queue_push_tail_link(&self->idle, &pin->link);
}

const XmiNode *xmi_pin_root(XmiPin *pin)
{
    if (!pin)
        return NULL;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&pin->eviction->lock);
    return pin->roots->len > 0 ? pin->roots->pdata[0] : NULL;
}

void xmi_pin_for_good(XmiTree *tree, const XmiNode *node)
{
    const XmiNode *root = xmi_tree_evictable_root(tree, node);
    if (!root)
        return;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&tree->eviction->lock);
    take(tree->eviction, root);
}

void xmi_eviction_admit(XmiTree *tree, XmiNode *root)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&tree->eviction->lock);
    XmiPin *pin = g_hash_table_lookup(tree->eviction->open, root->home->entry);
    if (!pin || pin->count == 0)
        pin = take(tree->eviction, root);
    if (!g_ptr_array_find(pin->roots, root, NULL))
        g_ptr_array_add(pin->roots, root);
}
