# shellcheck shell=bash
# shellcheck disable=SC2154 # the parts of scripts/bench share their variables
# Turns the samples into Markdown.

declare -rA WORK_NAMES=(
    [mount]="from the command to a usable mount"
    [ls]="first \`ls -l\`"
    [grep]="first \`grep -rc\`"
    [second_grep]="second \`grep -rc\`"
    [cp]="first \`cp -r\`"
    [rg]="first \`rg -c\`"
    [tar]="first \`tar -c\`"
    [git]="first \`git add -A\`"
    [cat]="\`cat\` of one member"
    [unpack]="unpacking"
    [manifest_extract]="\`--extract -o manifest,noxattr\`"
    [manifest_create]="\`--create\` from the manifest"
    [extract_memory]="peak memory of \`--extract\`"
    [mount_memory]="peak memory of the mount"
    [disk]="temporary disk after reading everything"
    [extract]="\`--extract\`"
    [create]="\`--create\`"
    [create_memory]="peak memory of \`--create\`"
    [memory]="anonymous memory after reading everything"
    [stream]="reading the member as text"
    [random]="a 4 KiB read at a random offset"
)

print_hardware() {
    local processor memory
    processor=$(lscpu | sed -n '/^Model name: */ { s///p; q }')
    memory=$(awk '/^MemTotal:/ { printf "%.0f", $2 / 1024 / 1024 }' /proc/meminfo)
    echo "- Hardware: $processor, $(nproc) cores, $memory GiB of memory"
    echo "- System: $(uname -srm), files on $(df --output=fstype "$work" | tail -n 1)," \
        "libfuse $(pkg-config --modversion fuse3)"
    echo "- Load average at the start: $(cut -d ' ' -f 1 /proc/loadavg)"
}

# heading TITLE COLUMN...
heading() {
    printf '\n### %s\n\n' "$1"
    printf '| %s ' "${@:2}"
    printf '|\n'
    printf '|---%.0s' "${@:2}"
    printf '|\n'
}

table() {
    heading "$1 (medians of $rounds)" work xmifs baseline ratio target result
}

# median "WORK WHO@INPUT": prints nothing if that was not measured.
median() {
    xargs -r -n 1 <<<"${samples[$1]-}" | sort -n | awk '
        { value[NR] = $1 }
        END { if (NR) printf "%.2f\n", (value[int((NR + 1) / 2)] + value[int(NR / 2) + 1]) / 2 }'
}

# print_row WORK NOTE VALUE BASELINE_VALUE BASELINE_NAME [RELATION LIMIT]
# The target is for the ratio of the two values; RELATION is "at most" or "under".
print_row() {
    awk -v work="$1" -v name="${WORK_NAMES[$1]}$2" -v value="$3" -v base="$4" -v base_name="$5" \
        -v relation="${6-}" -v limit="${7-}" '
        function show(x) {
            if (work ~ /memory|disk/) return sprintf("%.1f MB", x / 1e6)
            if (x < 1e3) return sprintf("%.1f µs", x)
            if (x < 1e6) return sprintf("%.1f ms", x / 1e3)
            return sprintf("%.2f s", x / 1e6)
        }
        BEGIN {
            target = relation == "" ? "" : relation " " limit
            printf "| %s | %s | ", name, show(value)
            if (base_name == "") {
                print "| | | |"
                exit
            }
            printf "%s: ", base_name
            if (base == "") {
                printf "not found | | %s | skipped |\n", target
                exit
            }
            ratio = value / base
            met = relation == "under" ? ratio < limit : ratio <= limit
            result = target == "" ? "" : met ? "met" : "MISSED"
            printf "%s | %.2f | %s | %s |\n", show(base), ratio, target, result
        }'
}

# row WORK BASELINE BASELINE_NAME [RELATION LIMIT]: xmifs on $input against the samples BASELINE.
row() {
    print_row "$1" "" "$(median "$1 xmifs@$input")" "$(median "$2")" "${@:3}"
}

# variant_row OPTION WORK BASELINE BASELINE_NAME [RELATION LIMIT]: the same with -o OPTION.
variant_row() {
    print_row "$2" " with \`-o $1\`" "$(median "$2 $1@$input")" "$(median "$3")" "${@:4}"
}

# memory_row MEMBERS
memory_row() {
    print_row memory "" "$(median "memory xmifs@$input")" $((16000000 + 400 * $1)) \
        "16 MB + 400 bytes a member" "at most" 1
}

# requests_row WORK: summarises $out/requests.
requests_row() {
    sort "$out/requests" | uniq -c | sort -k 1,1nr -k 2 |
        awk -v name="${WORK_NAMES[$1]}" -v files="${MEMBERS[$input]}" '
        {
            total += $1
            kinds = kinds (NR > 1 ? ", " : "") sprintf("%s %.3f (%d)", $2, $1 / files, $1)
        }
        END { printf "| %s | %.3f (%d) | %s |\n", name, total / files, total, kinds }'
}
