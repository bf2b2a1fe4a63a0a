# shellcheck shell=bash
# shellcheck disable=SC2154 # the parts of scripts/bench share their variables
# The measurements. Each measure_WORK has $who do that work once on $input, writes only into the
# new folder $out, and then checks what came out against the input's tree.

# "WORK WHO@INPUT" -> a value for each round, in microseconds or bytes.
declare -A samples

record() {
    samples[$1 $who@$input]+="$2 "
    echo "$section $1 $who@$input $2" >>"$work/samples.txt"
}

# timed WORK COMMAND...
timed() {
    local start=$EPOCHREALTIME
    "${@:2}"
    local end=$EPOCHREALTIME
    record "$1" $((${end/./} - ${start/./}))
}

# timed_with_peak WORK PROGRAM...: also records WORK_memory.
timed_with_peak() {
    timed "$1" command time -q -f %M -o "$out/peak" "${@:2}"
    record "$1_memory" $(($(<"$out/peak") * 1024))
}

# The copy of a read-only folder is read-only too.
remove() {
    find "$1" -xdev -type d -exec chmod u+w {} +
    rm -rf --one-file-system "$1"
}

# measure WORK WHO@INPUT...: one sample of each, starting with another one in each round.
measure() {
    local subjects=("${@:2}") out=$scratch/out turn subject who input folder
    for ((turn = 0; turn < ${#subjects[@]}; turn++)); do
        subject=${subjects[(turn + round) % ${#subjects[@]}]}
        who=${subject%@*} input=${subject#*@}
        [[ -z ${absent[$who]-} ]] || continue
        mkdir "$out"
        sync -f "$scratch"
        "measure_$1"
        unmount
        remove "$out"
    done
}

# same EXPECTED GOT: two files, or two folders.
same() {
    diff -rq "$1" "$2" >&2 || die "$who gave wrong output for the input \"$input\""
}

# Prints the name and size of each file in the output of ls -l.
names_and_sizes() {
    awk '/^-/ { print $NF, $5 }'
}

# Prints the output of grep -rc without its folders, in order.
names_and_counts() {
    sed 's|.*/||' | sort
}

count_matches() {
    grep -rc AB "$1"
}

mount_and_look() {
    serve
    [[ -d $folder ]]
}

measure_mount() {
    case $who in
    cat) timed mount cat "$work/$input/archive.xmi" >/dev/null ;;
    *) timed mount mount_and_look ;;
    esac
}

measure_ls() {
    serve
    timed ls ls -l "$folder" >"$out/listing"
    # shellcheck disable=SC2012 # ls is what is being checked
    same <(ls -l "$work/$input/tree" | names_and_sizes) <(names_and_sizes <"$out/listing")
}

# expect_counts FILE: it has what grep -rc or rg -c say of the input.
expect_counts() {
    local expected=$scratch/$input.counts
    [[ -f $expected ]] || count_matches "$work/$input/tree" | names_and_counts >"$expected"
    same "$expected" <(names_and_counts <"$1")
}

# The counts go to a file: writing to /dev/null, grep would stop at a file's first match.
measure_grep() {
    serve
    timed grep count_matches "$folder" >"$out/first"
    timed second_grep count_matches "$folder" >"$out/second"
    [[ $who != xmifs ]] || record memory "$(server_memory)"
    expect_counts "$out/first"
    expect_counts "$out/second"
}

measure_rg() {
    serve
    timed rg rg --no-config --no-ignore --include-zero -c AB "$folder" >"$out/counts"
    expect_counts "$out/counts"
}

measure_tar() {
    serve
    timed tar tar -cf "$out/tar" -C "$folder" .
    tar -df "$out/tar" -C "$work/$input/tree" >"$out/differences" || (($? == 1))
    same /dev/null <(grep -vE '(Mod time|Mode|id) differs$' "$out/differences")
    same <(ls "$work/$input/tree") <(tar -tf "$out/tar" | sed -n 's|^\./M|M|p' | sort)
}

# Without compression, which would hide the time of reading.
git_in() {
    GIT_CONFIG_GLOBAL=/dev/null git -c core.compression=0 --git-dir="$out/git" --work-tree="$1" "${@:2}"
}

measure_git() {
    git init -q --bare "$out/git"
    serve
    timed git git_in "$folder" add -A
    same /dev/null <(git_in "$work/$input/tree" diff --name-only)
    same <(ls "$work/$input/tree") <(git_in "$folder" ls-files)
}

measure_cat() {
    serve
    [[ -d $folder ]]
    timed cat cat "$folder/$SHORT_MEMBER" >"$out/member"
    same "$work/$input/tree/$SHORT_MEMBER" "$out/member"
}

measure_cp() {
    serve
    timed cp cp -r "$folder" "$out/copy"
    same "$work/$input/tree" "$out/copy"
}

# dasdpdsu writes into the current folder, and only reads from a disk image.
load_and_unload() (
    cd "$out/members" &&
        dasdload -lfs ../control ../volume 0 &&
        dasdpdsu ../volume "$DSNAME" ascii
)

extract_with_hercules() {
    # dasdload formats the whole volume, so it gets one that is not much larger than needed.
    local cylinders=$(($(stat -c %s "$work/$input/archive.xmi") / 600000 + 2))
    mkdir "$out/members"
    cp -s "$work/$input/archive.xmi" "$out"
    printf 'BENCH 3390 %d\n%s XMIT ../archive.xmi\n' "$cylinders" "$DSNAME" >"$out/control"
    timed extract load_and_unload </dev/null &>"$out/log"
    # It gives the files names of its own.
    same <(cat "$work/$input/tree"/*) <(cat "$out/members"/*)
}

measure_extract() {
    case $who in
    hercules) extract_with_hercules ;;
    preserving)
        "$XMIFS" --extract "$out/tree" "$work/$input/archive.xmi"
        sync -f "$out"
        timed extract cp -a "$out/tree" "$out/copy"
        same "$work/$input/tree" "$out/copy/$DSNAME"
        ;;
    xmifs | noxattr)
        timed extract "$XMIFS" -o "${who#xmifs}" --extract "$out/copy" "$work/$input/archive.xmi"
        same "$work/$input/tree" "$out/copy/$DSNAME"
        ;;
    esac
}

# expect_archive FILE: it holds the input.
expect_archive() {
    "$XMIFS" "$1" "$mnt"
    same "$work/$input/tree" "$mnt/$DSNAME"
}

measure_create() {
    timed_with_peak create "$XMIFS" --create "$out/new.xmi" -o "$DATA_SET" "$work/$input/tree"
    expect_archive "$out/new.xmi"
}

measure_manifest() {
    timed manifest_extract "$XMIFS" -o manifest,noxattr --extract "$out/copy" \
        "$work/$input/archive.xmi"
    timed manifest_create "$XMIFS" --create "$out/new.xmi" "$out/copy"
    expect_archive "$out/new.xmi"
}

# Both read in blocks of the size that cat uses. With its default of 512 bytes dd is slower.
measure_stream() {
    local expected=$work/$input/tree/$LONG_MEMBER dd=(dd bs=128K status=none)
    case $who in
    dd)
        dd+=("if=$work/$input/records" "conv=ascii,unblock" cbs=80)
        timed stream "${dd[@]}" of=/dev/null
        ((round > 0)) || same "$expected" <("${dd[@]}")
        ;;
    xmifs)
        serve
        timed stream "${dd[@]}" "if=$folder/$LONG_MEMBER" of=/dev/null
        same "$expected" "$folder/$LONG_MEMBER"
        record memory "$(server_memory)"
        ;;
    esac
}

# Here $who is the member that is read.
measure_random() {
    local member=$LONG_MEMBER mean
    [[ $who == long ]] || member=$SHORT_MEMBER
    who=xmifs serve
    mean=$("$scratch/read_random" "$folder/$member" "$work/$input/tree/$member" "$round")
    record random "$mean"
}

# trace_requests COMMAND...: runs COMMAND on a new mount, and writes the kind of each FUSE request
# after the handshake to $out/requests.
trace_requests() {
    "$XMIFS" -d "$work/$input/archive.xmi" "$mnt" 2>"$out/log" &
    local server=$!
    await is_mounted || die "xmifs -d did not mount: $(tail -n 1 "$out/log")"
    "$@" >"$out/output"
    unmount
    wait "$server"
    grep -oP 'opcode: \K(?!INIT|DESTROY)\w+' "$out/log" >"$out/requests"
}
