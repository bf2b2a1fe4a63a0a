# shellcheck shell=bash
# Follows the addresses of a load module through the output of tools/list_blocks.c.

# block_at TTR BLOCKS: the data of one block in the output of list_blocks.
block_at() {
    awk -v ttr="${1^^}" '$1 == ttr && $2 != "" { print $2; found = 1 } END { exit !found }' "$2" ||
        fail "no block at $1"
}

# pointed_at MEMBER BLOCKS: the first text block, then each block that the note list names.
pointed_at() {
    local data notes at
    data=$(xattr xmi.userdata "$1")
    block_at "${data:0:6}" "$2"
    ((16#${data:14:2} > 0)) || return 0
    notes=$(block_at "${data:8:6}" "$2")
    for ((at = 0; at < 16#${data:14:2}; at++)); do
        block_at "${notes:at*8:6}" "$2"
    done
}
