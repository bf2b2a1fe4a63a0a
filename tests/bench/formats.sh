# shellcheck shell=bash
# shellcheck disable=SC2034,SC2154 # the parts of scripts/bench share their variables
# The packed and compressed formats: their inputs, measurements and sections.

readonly FORMATS=(pack spack lzw s2 cms ispf cards iebupdte tar zip gzip bzip2 xz zstd)
declare -rA FORMAT_NAMES=([pack]="TERSE PACK" [spack]="TERSE SPACK" [lzw]="VMARC LZW"
    [s2]="VMARC S2" [cms]="a CMS tape" [ispf]="ISPF packed data" [cards]="a binary download"
    [iebupdte]="an IEBUPDTE stream")
declare -rA READ_OPTIONS=([cards]="recfm=fb,lrecl=80" [iebupdte]="recfm=fb,lrecl=80,iebupdte")

as_cards() {
    dd conv=block cbs=80 bs=1M status=none | iconv -f ISO-8859-1 -t IBM1047
}

# write_format FORMAT OUT: the input's text as one data set, or its files, or its XMI file.
write_format() (
    cd "$work/$input" || exit
    case $1 in
    cards) cat tree/* | as_cards >"$2" ;;
    iebupdte) (cd tree && awk 'FNR == 1 { print "./ ADD NAME=" FILENAME } 1' M*) | as_cards >"$2" ;;
    tar) tar -cf "$2" tree ;;
    zip) zip -q1 - archive.xmi >"$2" ;;
    gzip | bzip2 | xz | zstd) "$1" -1 <archive.xmi >"$2" ;;
    *) "$root/build/tests/make-archive" "$1" "$2" as.cards ;;
    esac
)

# prepare_formats INPUT FORMAT...
prepare_formats() {
    local input=$1 format
    prepare "$input"
    for format in "${@:2}"; do
        keep "as.$format" "$work/$input/tree" write_format "$format"
    done
}

# Prints the members that are anywhere in $out/copy, or else its innermost file.
unpacked_text() {
    local files
    files=$(find "$out/copy" -type f -name 'M0*' | sort)
    xargs -d '\n' cat <<<"${files:-$(find "$out/copy" -type f | sort | tail -n 1)}"
}

unpack_with_vma() (
    cd "$out/copy" && "${peers[vma]}" -q -x -t "$1"
)

# The peers keep the blanks that pad a record, and vma leaves out the last line end.
measure_unpack() {
    local archive=$work/$input/as.$format
    mkdir "$out/copy"
    case $who in
    xmifs)
        timed "$format" "$XMIFS" -o "noxattr,${READ_OPTIONS[$format]-}" --extract "$out/copy" \
            "$archive"
        ;;
    vma) timed "$format" unpack_with_vma "$archive" ;;
    tersedecompress) timed "$format" "${peers[$who]}" "$archive" "$out/copy/text" ;;
    esac >"$out/log"
    if [[ $who == xmifs ]]; then
        same <(cat "$work/$input/tree"/*) <(unpacked_text)
    elif ((round == 0)); then
        same <(cat "$work/$input/tree"/* | tr -d ' \n') <(unpacked_text | tr -d ' \n')
    fi
}

formats_round() {
    local format
    for format in "${FORMATS[@]}"; do
        case $format in
        pack | spack) measure unpack xmifs@{half,small} tersedecompress@half ;;
        lzw | s2) measure unpack xmifs@{half,small} vma@half ;;
        *) measure unpack xmifs@{half,small} ;;
        esac
    done
}

# format_row FORMAT WHO@INPUT BASELINE_NAME LIMIT
format_row() {
    print_row unpack " ${FORMAT_NAMES[$1]:-$1}" "$(median "$1 xmifs@half")" "$(median "$1 $2")" \
        "$3" "at most" "$4"
}

section_formats() {
    local input=half format
    prepare_formats small cards "${FORMATS[@]}"
    prepare_formats half cards "${FORMATS[@]}"
    each_round formats_round
    table "Other formats: \`--extract -o noxattr\` of 40 MB of records"
    for format in pack spack; do
        format_row $format tersedecompress@half "\`tersedecompress\`" 0.5
    done
    for format in lzw s2; do
        format_row $format vma@half "\`vma\`" 0.25
    done
    for format in "${FORMATS[@]}"; do
        format_row "$format" xmifs@small "4 MB" 12
    done
}

mount_zipped() {
    "$XMIFS" "$work/$input/as.zip" "$mnt"
    [[ -d $folder ]]
}

measure_zipped() {
    folder=$mnt/archive.xmi.d/$DSNAME
    timed mount mount_zipped
    timed grep count_matches "$folder" >"$out/counts"
    record memory "$(server_memory)"
    record disk "$(server_temporary_disk)"
    expect_counts "$out/counts"
}

section_zipped() {
    local input=tenfold kind
    prepare_formats usual zip
    prepare_formats tenfold zip
    each_round measure zipped xmifs@{tenfold,usual}
    table "An XMI file of 800 MB in a zip file"
    for kind in mount grep; do
        row "$kind" "$kind xmifs@usual" "one of 80 MB" "at most" 12
    done
    row memory "memory xmifs@usual" "one of 80 MB"
    print_row disk "" "$(median "disk xmifs@tenfold")" "$(stat -c %s "$work/tenfold/archive.xmi")" \
        "the XMI file" "at most" 0
}
