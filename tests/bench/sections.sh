# shellcheck shell=bash
# shellcheck disable=SC2034,SC2154 # the parts of scripts/bench share their variables
# What each section measures, and the targets.

# each_round COMMAND...
each_round() {
    local round
    samples=()
    for ((round = 0; round < rounds; round++)); do
        progress "$input: round $((round + 1)) of $rounds"
        "$@"
    done
}

usual_round() {
    measure mount {xmifs,cat}@usual
    measure ls {xmifs,squashfuse}@usual
    measure grep {xmifs,cow,squashfuse,floor,disk}@usual
    measure cp {xmifs,squashfuse,floor,disk}@usual
    measure extract {xmifs,noxattr,preserving}@usual
    ((round > 0)) || measure extract hercules@usual
    measure create xmifs@usual
}

section_usual() {
    local input=usual
    prepare usual
    each_round usual_round
    table "The usual size: 80 MB, 2,000 members"
    row mount "mount cat@usual" "\`cat\` of the archive" "at most" 3
    row ls "ls squashfuse@usual" "\`squashfuse_ll\`" under 1
    row grep "grep disk@usual" "local disk" "at most" 1.6
    row grep "grep squashfuse@usual" "\`squashfuse_ll\`" under 1
    row grep "grep floor@usual" "\`floor.c\`" "at most" 1.25
    variant_row cow grep "grep xmifs@usual" "read-only mount" "at most" 1.1
    row second_grep "second_grep disk@usual" "local disk" "at most" 1.25
    row cp "cp squashfuse@usual" "\`squashfuse_ll\`" under 1
    row cp "cp floor@usual" "\`floor.c\`" "at most" 1.25
    variant_row noxattr extract "cp disk@usual" "\`cp -r\` of the result" "at most" 1.25
    row extract "extract preserving@usual" "\`cp -a\` of the result" "at most" 0.65
    row extract "extract hercules@usual" "\`dasdload\` and \`dasdpdsu\`, once"
    row create "cp disk@usual" "\`cp -r\` of the tree" "at most" 3
    memory_row "${MEMBERS[usual]}"
}

readonly WALKS=(rg cp tar git cat)

walks_round() {
    local kind
    for kind in "${WALKS[@]}"; do
        measure "$kind" {xmifs,before,disk}@usual
    done
}

section_walks() {
    local input=usual kind
    prepare usual
    each_round walks_round
    table "Other readers, at the usual size"
    for kind in "${WALKS[@]}"; do
        row "$kind" "$kind disk@usual" "local disk"
        row "$kind" "$kind before@usual" "the earlier xmifs" "at most" 1
    done
}

# The usual size is measured again, so that both sizes share their rounds.
tenfold_round() {
    local kind
    for kind in mount ls grep cp extract create manifest; do
        measure "$kind" xmifs@{tenfold,usual}
    done
}

section_tenfold() {
    local input=tenfold kind
    prepare usual tenfold
    each_round tenfold_round
    table "Ten times the size: 800 MB, 20,000 members"
    for kind in mount ls grep second_grep cp extract create manifest_extract manifest_create; do
        row "$kind" "$kind xmifs@usual" "the usual size" "at most" 12
    done
    row create_memory "create_memory xmifs@usual" "the usual size"
    memory_row "${MEMBERS[tenfold]}"
}

# Mounting is quick enough for seven samples in each round.
tiny_round() {
    local again
    for again in {1..7}; do
        measure mount {xmifs,cat}@tiny
    done
    measure ls {xmifs,floor}@tiny
    measure grep {xmifs,floor,disk}@tiny
    measure cp disk@tiny
    measure extract noxattr@tiny
    measure create xmifs@tiny
}

section_tiny() {
    local input=tiny
    prepare tiny
    each_round tiny_round
    table "100,000 members of 4 lines"
    row mount "mount cat@tiny" "\`cat\` of the archive" "at most" 8
    row ls "ls floor@tiny" "\`floor.c\`"
    row grep "grep disk@tiny" "local disk"
    row grep "grep floor@tiny" "\`floor.c\`"
    variant_row noxattr extract "cp disk@tiny" "\`cp -r\` of the result"
    row create "cp disk@tiny" "\`cp -r\` of the tree"
    memory_row "${MEMBERS[tiny]}"
}

large_round() {
    measure mount xmifs@large cat@large xmifs@medium
    measure stream xmifs@large dd@large xmifs@medium
    measure random long@large short@large long@medium
    measure create xmifs@large xmifs@medium
}

section_large() {
    local input=large kind random
    prepare medium large
    each_round large_round
    random=$(median "random long@large")
    table "One member of 800 MB"
    row mount "mount cat@large" "\`cat\` of the archive"
    row stream "stream dd@large" "\`dd conv=ascii,unblock\`" "at most" 0.2
    print_row random "" "$random" "$(median "random short@large")" "a member of 40 kB" "at most" 2
    memory_row 2
    for kind in mount stream create; do
        row "$kind" "$kind xmifs@medium" "a member of 80 MB" "at most" 12
    done
    print_row random "" "$random" "$(median "random long@medium")" "a member of 80 MB" "at most" 12
    row create_memory "create_memory xmifs@medium" "a member of 80 MB"
}

section_requests() {
    local input=usual out=$scratch/requests folder=$mnt/$DSNAME
    prepare usual
    mkdir "$out"
    heading "FUSE requests for each file (and in all), on a new mount of 2,000 members" \
        work requests "by kind"
    trace_requests ls -l "$folder"
    requests_row ls
    trace_requests count_matches "$folder"
    requests_row grep
    trace_requests cp -r "$folder" "$out/copy"
    requests_row cp
    remove "$out"
}
