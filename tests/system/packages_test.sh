#!/usr/bin/env bash
# scripts/install-packages on systems without apt, whose package managers are mocks here.
# shellcheck source=tests/support/harness.sh
source "$(dirname "$0")/../support/harness.sh"

# install_with MANAGER GROUP...: as if only gcc were installed. Prints the manager's arguments.
# shellcheck disable=SC2016 # the mocks expand these
install_with() {
    local program
    mkdir bin
    for program in bash cut grep sort tr xargs; do ln -s "$(command -v "$program")" bin; done
    printf '#!/bin/bash\n[[ ${!#} == gcc ]]\n' >bin/rpm
    printf '#!/bin/bash\nexec "$@"\n' >bin/sudo
    cat >"bin/$1" <<'END'
#!/bin/bash
if [[ $1 == repolist ]]; then printf '%s\n' 'crb  Rocky - CRB' 'crb-debug  Rocky'; else echo "$* " >asked; fi
END
    chmod +x bin/{rpm,sudo,"$1"}
    PATH=$PWD/bin "$ROOT/scripts/install-packages" "${@:2}" >/dev/null
    cat asked
}

test_dnf_is_asked_for_its_own_names() {
    local asked
    asked=$(install_with dnf build)
    expect_contains "$asked" "install " " --enablerepo=crb " " fuse3-devel " " glibc-gconv-extra " " make "
    expect_lacks "$asked" " gcc "
    expect_lacks "$asked" crb-debug
    expect_lacks "$asked" "-dev "
}

test_zypper_is_asked_for_its_own_names() {
    expect_contains "$(install_with zypper build test)" " libbz2-devel " " glib2-devel " " glib2-tools "
}

test_unknown_group_is_wrong_usage() {
    expect_status 2 "$ROOT/scripts/install-packages" nonsense
    expect_contains "$STDERR" build
}

run_tests "$@"
