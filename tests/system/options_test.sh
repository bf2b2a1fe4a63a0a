#!/usr/bin/env bash
# --help, the manual page and the completions agree, and the completions work in their shells.
# shellcheck source=../support/harness.sh
source "$(dirname "$0")/../support/harness.sh"

SHARE=$ROOT/scripts/share

names() {
    tr -s ' ,' '\n' | sed -E 's/\[?=.*//' | grep . | sort -u
}

help_names() {
    xmifs --help | grep -oP '^  \K(-\w, )?[-\w]+|\[\K-\w' | names
}

test_help_names_every_setting_in_the_source() {
    local settings
    settings=$(grep -oP '^ +\{"\K\w+(?=", [A-Z]+, AT\()' "$ROOT/src/cli/options.c" | sort)
    expect_contains "$settings" codepage
    expect_equal "$(comm -23 - <(help_names) <<<"$settings")" ""
}

test_program_knows_every_name_in_the_help() {
    local name
    expect_error "unknown option" xmifs -o colour
    expect_error "unknown flag" xmifs --colour
    for name in $(help_names); do
        if [[ $name == -* ]]; then set -- "$name"; else set -- -o "$name"; fi
        expect_lacks "$(xmifs "$@" 2>&1 || true)" unknown
    done
}

test_help_fits_80_columns() {
    expect_equal "$(xmifs --help | grep -P '^.{81}')" ""
}

test_every_name_in_the_help_is_suggested_for_a_slip() {
    local name
    for name in $(help_names); do
        case $name in
        --*) expect_error "did you mean '$name'" xmifs "${name:0:3}${name:2}" ;;
        -*) ;;
        *)
            expect_error "did you mean '$name'" xmifs -o "${name:0:1}$name"
            expect_error "did you mean '-o $name" xmifs "--$name"
            ;;
        esac
    done
}

test_manual_names_the_same_options() {
    expect_equal "$(sed -n '/^\.Sh OPTIONS/,/^\.Sh /p' "$ROOT/xmifs.1" | grep '^\.It ' |
        grep -oP '(Fl|Cm) \S+' | sed 's/^Fl /-/; s/^Cm //' | names)" "$(help_names)"
}

# type_into SHELL LINE: types the line, in which @ is the tab key, and prints what it became.
type_into() {
    need zsh
    local setup
    if [[ $1 == bash ]]; then
        setup="source /usr/share/bash-completion/bash_completion; source ${SHARE@Q}/xmifs.bash"
        set -- "bash --norc" "$2"
    else
        ln -sf "$SHARE/xmifs.zsh" _xmifs
        setup="fpath+=(${PWD@Q}); autoload compinit; compinit -uD"
        set -- "zsh -f" "$2"
    fi
    rm -f typed
    # shellcheck disable=SC2016 # zsh expands them
    HOME=$PWD HISTFILE='' TERM=dumb timeout 60 zsh -fc '
        zmodload zsh/zpty
        zpty shell $1
        zpty -w shell "$2; xmifs() { echo \"\$*\" >typed; }; echo READY\$?"
        zpty -r shell seen "*READY0*"
        zpty -w shell "xmifs $3; exit"
        while zpty -r shell seen; do :; done' zsh "$1" "$setup" "${2//@/$'\t'}"
    cat typed
}

expect_completes() {
    touch library.xmi notes.txt folder.txt
    mkdir folder
    expect_equal "$(type_into "$1" '--li@lib@')" "--list library.xmi"
    expect_equal "$(type_into "$1" '-o unnum,vi@bi@')" "-o unnum,view=binary"
    expect_equal "$(type_into "$1" '-o view=text,sal@')" "-o view=text,salvage"
    expect_equal "$(type_into "$1" '-o message=no@')" "-o message=notes.txt"
    [[ $(type_into "$1" '--extract fo@') =~ ^--extract\ folder/?$ ]]
}

test_bash_completes() {
    expect_completes bash
}

test_zsh_completes() {
    expect_completes zsh
}

test_bash_completion_names_the_same_options() {
    local offered
    offered=$(bash -c '
        source "$1"
        _init_completion() { prev=$before cur=$typed; }
        before=xmifs typed=- _xmifs && echo "${COMPREPLY[*]}"
        compopt() { :; }
        before=-o typed= _xmifs && echo "${COMPREPLY[*]}"' bash "$SHARE/xmifs.bash")
    expect_equal "$(names <<<"$offered")" "$(help_names)"
}

test_zsh_completion_names_the_same_options() {
    need zsh
    local offered
    offered=$(zsh -fc '
        _arguments _values() { print -rl -- $@; }
        source $1
        _xmifs_options' zsh "$SHARE/xmifs.zsh" | grep -oP '^(\(.*?\)|\*)?\K[-\w]+(?=\+?\[)')
    expect_equal "$(names <<<"$offered")" "$(help_names)"
}

run_tests "$@"
