#include "tree/graft.h"

#include "tree/nested.h"

XmiGraft *xmi_graft_new(XmiTree *tree, XmiSource *source, const char *name)
{
    XmiGraft *self = g_new0(XmiGraft, 1);
    self->tree = tree;
    xmi_budget_init(&self->budget, source->size);
    source->budget = &self->budget;
    self->entry = (XmiEntry){.name = g_strdup(name),
                             .mode = S_IFREG,
                             .time = xmi_tree_time(tree, tree->root),
                             .source = source,
                             .format = xmi_format_sniff(source)};
    xmi_tree_init_node(tree, &self->holder, tree->root, XMI_ROLE_ENTRY);
    self->holder.entry = &self->entry;
    self->holder.inside = &self->inside;
    xmi_tree_init_node(tree, &self->inside, &self->holder, XMI_ROLE_ARCHIVE);
    self->holder.name = self->inside.name = self->entry.name;
    return self;
}

void xmi_graft_free(XmiGraft *self)
{
    xmi_listing_free(self->inside.listing);
    xmi_nested_close(self->tree, &self->entry);
    xmi_source_free(self->entry.source);
    g_free(self->entry.name);
    g_free(self);
}
