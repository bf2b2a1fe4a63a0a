# shellcheck shell=bash
# shellcheck disable=SC2034,SC2154 # the parts of scripts/bench share their variables
# The benchmark's tools and inputs. Each input is a folder in $work that holds the text as a tree,
# the archive that xmifs makes of it, and what the baselines read.

readonly DSNAME=BENCH.SOURCE
readonly DATA_SET=dsname=$DSNAME,recfm=fb,lrecl=80

# An input's files, and their mean number of lines. A record takes 80 bytes.
declare -rA MEMBERS=([usual]=2000 [tenfold]=20000 [tiny]=100000 [medium]=1 [large]=1 [small]=100
    [half]=1000)
declare -rA LINES_EACH=([usual]=500 [tenfold]=500 [tiny]=4 [medium]=1000000 [large]=10000000
    [small]=500 [half]=500)

# An input of one member has a second, of the usual size, to compare random reads with.
readonly LONG_MEMBER=M0000000 SHORT_MEMBER=M0000001

build_tools() {
    local tool fuse_flags
    for tool in make_text read_random; do
        "${CC:-cc}" -std=c11 -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -O2 -Wall -Wextra \
            -o "$scratch/$tool" "$root/tests/bench/$tool.c"
    done
    if [[ -f $FLOOR ]]; then
        read -ra fuse_flags <<<"$(pkg-config --cflags --libs fuse3)"
        "${CC:-cc}" -O2 -o "$scratch/floor" "$FLOOR" "${fuse_flags[@]}"
    fi
}

# keep NAME SOURCE MAKER...: has MAKER write the part NAME of $input, unless an earlier run left one
# that is newer than SOURCE. An interrupted run leaves no half of it.
keep() {
    local path=$work/$input/$1
    [[ $path -nt $2 ]] && return
    progress "making $input/$1"
    "${@:3}" "$scratch/unfinished"
    mkdir -p "$work/$input"
    rm -rf "$path"
    mv "$scratch/unfinished" "$path"
}

write_tree() {
    mkdir "$1"
    "$scratch/make_text" "$1" 0 "${MEMBERS[$input]}" "${LINES_EACH[$input]}"
    if ((MEMBERS[$input] == 1)); then
        "$scratch/make_text" "$1" 1 1 "${LINES_EACH[usual]}"
    fi
}

write_archive() {
    "$XMIFS" --create "$1" -o "$DATA_SET" "$work/$input/tree"
}

write_image() {
    mksquashfs "$work/$input/tree" "$1" -noI -noD -noF -noX -no-xattrs -no-duplicates -quiet \
        -no-progress
}

write_records() {
    dd if="$work/$input/tree/$LONG_MEMBER" of="$1" conv=ebcdic,block cbs=80 bs=1M status=none
}

# prepare INPUT...: makes what is missing, and brings all of it into the page cache.
prepare() {
    local input
    for input; do
        keep tree "$root/tests/bench/make_text.c" write_tree
        keep archive.xmi "$XMIFS" write_archive
        case $input in
        large) keep records "$work/$input/tree" write_records ;;
        usual) keep image.squashfs "$work/$input/tree" write_image ;;
        esac
        find "$work/$input" -type f -exec cat {} + >/dev/null
    done
}
