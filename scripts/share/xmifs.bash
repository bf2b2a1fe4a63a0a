# shellcheck shell=bash
# Bash completion for xmifs(1). It needs the bash-completion package.

# _xmifs_offer PREFIX WORDS: the words that go on from $cur, each behind PREFIX.
_xmifs_offer() {
    mapfile -t COMPREPLY < <(compgen -P "$1" -W "$2" -- "$cur")
}

# Completes the last of the comma-separated options in $cur.
_xmifs_option() {
    local option=${cur##*,}
    local before=${cur%"$option"}
    cur=${option#*=}
    # Readline replaces only what follows the last "=".
    case $option in
    view=*) _xmifs_offer '' 'auto text binary rdw' ;;
    codepage=*) _xmifs_offer '' 'auto 037 273 277 278 280 284 285 297 500 930 939 1047 1140 iso8859-1 utf-8' ;;
    recfm=*) _xmifs_offer '' 'F FB FBA FBM V VB VBA VBM' ;;
    target=*) _xmifs_offer '' 'zos mvs38' ;;
    encoding=*) _xmifs_offer '' "$(iconv -l | tr -d /)" ;;
    cow=*) _filedir -d ;;
    message=*) _filedir ;;
    *=*) ;;
    *)
        _xmifs_offer "${before##*=}" 'view= codepage= unnum suffixes nonested iebupdte salvage cow ro
            rebase encoding= target= force manifest noxattr uid= gid= umask=
            allow_other allow_root auto_unmount
            dsname= recfm= lrecl= blksize= message= from= to='
        if [[ ${COMPREPLY[0]-} == *= ]]; then compopt -o nospace; fi
        ;;
    esac
}

_xmifs() {
    # shellcheck disable=SC2034 # _init_completion sets all four
    local cur prev words cword
    _init_completion -n = || return
    if [[ $prev == -o ]]; then
        _xmifs_option
    elif [[ $cur == -* ]]; then
        _xmifs_offer '' '-d -f -s -o -h -V --list --cat --info --check --extract --commit
            --create --help --version'
    elif [[ $prev == --extract ]]; then
        _filedir -d
    else
        # An archive may have any extension.
        _filedir
    fi
}

complete -F _xmifs xmifs
