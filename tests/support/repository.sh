# shellcheck shell=bash
# What the tests of manifests share. By convention a.xmi is extracted into x, and out.xmi is made
# from there, or from its clone y.

# shellcheck source=tests/support/editing.sh
source "$(dirname "${BASH_SOURCE[0]}")/editing.sh"

export MANIFEST=.xmifs-manifest
export GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_SYSTEM=/dev/null
export GIT_AUTHOR_NAME=test GIT_AUTHOR_EMAIL=test GIT_COMMITTER_NAME=test GIT_COMMITTER_EMAIL=test

# extract SAMPLE [OPTIONS]: without extended attributes, as Git would leave it.
extract() {
    rm -rf x
    make_archive "$1" a.xmi
    xmifs -o "manifest,noxattr,${2:-}" --extract x a.xmi
}

commit_all() {
    git -C x add -A
    git -C x commit -qm change
}

# clone [OPTION...]
clone() {
    need git
    git init -q --template= x
    commit_all
    git clone -q --template= "$@" x y
}

# pack [OPTION...] SOURCE: STDERR is what --create said.
pack() {
    expect_status 0 xmifs -o force --create out.xmi "$@"
}

# refused SOURCE PART...
refused() {
    expect_not_written --create "$1"
    expect_contains "$STDERR" "${@:2}"
}

# facts_of ARCHIVE: the formats and the directory entries, without addresses.
facts_of() {
    xmifs --info "$1" | jq -c '.data_sets[] |
        (.attributes | with_entries(select(.value != "none" and
            (.key | test("dsname|recfm|lrecl|blksize|xmi.type|mode"))))),
        (.members[]? | del(.attributes["xmi.ttr"]) |
            if .attributes["load.size"] then .attributes["xmi.userdata"] |= .[14:] else . end)'
}

# expect_same_records [ARCHIVE]: out.xmi has those of a.xmi, and its facts.
# shellcheck disable=SC2120 # the archive may be left out
expect_same_records() {
    need jq
    rm -rf before after
    xmifs -o view=rdw,nonested,noxattr --extract before "${1:-a.xmi}"
    xmifs -o view=rdw,nonested,noxattr --extract after out.xmi
    expect_quiet diff -r --no-dereference --exclude=OVERLAY before after
    expect_same "$(facts_of out.xmi)" "$(facts_of "${1:-a.xmi}")"
}

# shown PATH [OPTIONS]: a file of out.xmi.
shown() {
    xmifs -o "${2:-}" --cat out.xmi "$1"
}

# listed NAME [ARCHIVE]: a member's line of --list, with single blanks.
listed() {
    xmifs --list "${2:-out.xmi}" | tr -s ' ' | sed -n "s/^ \($1\( .*\)\?\)$/\1/p"
}
