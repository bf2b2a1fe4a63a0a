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

# library_round [WHO@INPUT]: all the work on a library, by xmifs and its baselines, and by one more.
library_round() {
    measure mount {xmifs,cat}@"$input" "$@"
    measure ls {xmifs,squashfuse}@"$input" "$@"
    measure grep {xmifs,cow,squashfuse,floor,disk}@"$input" "$@"
    measure cp {xmifs,squashfuse,floor,disk}@"$input" "$@"
    measure extract "xmifs@$input" "$@"
    [[ $input != usual ]] || measure extract {hercules,preserving}@usual
    measure create "xmifs@$input" "$@"
}

# Like row, but the target is dropped at sizes for which none was set.
library_row() {
    if [[ $input == usual ]]; then row "$@"; else row "${@:1:3}"; fi
}

library_rows() {
    library_row mount "mount cat@$input" "\`cat\` of the archive" "at most" 3
    library_row ls "ls squashfuse@$input" "\`squashfuse_ll\`" under 1
    library_row grep "grep squashfuse@$input" "\`squashfuse_ll\`" under 1
    library_row grep "grep floor@$input" "\`floor.c\`" "at most" 1.25
    print_row grep " with \`-o cow\`" "$(median "grep cow@$input")" \
        "$(median "grep xmifs@$input")" "read-only mount"
    library_row second_grep "second_grep disk@$input" "local disk" "at most" 1.25
    library_row cp "cp squashfuse@$input" "\`squashfuse_ll\`" under 1
    library_row cp "cp floor@$input" "\`floor.c\`" "at most" 1.25
    library_row extract "cp disk@$input" "\`cp -r\` of the tree" "at most" 1.5
    if [[ $input == usual ]]; then
        row extract "extract preserving@usual" "\`cp -a\` of it, with the same attributes"
        row extract "extract hercules@usual" "\`dasdload\` and \`dasdpdsu\`"
    fi
    library_row create "cp disk@$input" "\`cp -r\` of the tree" "at most" 3
    memory_row "${MEMBERS[$input]}"
}

section_usual() {
    local input=usual
    prepare usual
    each_round library_round
    table "The usual size: 80 MB, 2,000 members"
    library_rows
}

# The usual size is measured again, so that both sizes share their rounds.
section_tenfold() {
    local input=tenfold kind
    prepare usual tenfold
    each_round library_round xmifs@usual
    table "Ten times the size: 800 MB, 20,000 members"
    for kind in mount ls grep second_grep cp extract create; do
        row "$kind" "$kind xmifs@usual" "the usual size" "at most" 12
    done
    row create_memory "create_memory xmifs@usual" "the usual size"
    library_rows
}

section_tiny() {
    local input=tiny
    prepare tiny
    each_round library_round
    table "100,000 members of 4 lines"
    library_rows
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
