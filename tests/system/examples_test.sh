#!/usr/bin/env bash
# The examples in the documents print what the documents say.
# shellcheck source=machine.sh
source "$(dirname "$0")/machine.sh"
# shellcheck source=examples.sh
source "$(dirname "$0")/examples.sh"

prepare() {
    need getfattr git jq
    export GIT_{AUTHOR,COMMITTER}_{NAME,EMAIL}=test
    enter_machine_with_xmifs
    make_archive sample tools.xmi
    make_archive tape backup.aws
    make_archive truncated cut.xmi
}

test_readme_transcripts_are_true() {
    prepare
    readme_blocks console >../transcript
    replay ../transcript
}

test_manual_examples_are_true() {
    prepare
    manual_examples >../transcript
    replay ../transcript
}

# release_test.sh runs these three.
test_readme_has_no_other_commands() {
    expect_equal "$(readme_blocks sh)" \
        "$(readme_commands scripts/run && readme_commands "make install" && readme_commands "make deb")"
    expect_status 1 grep -P '^```(?!(sh|console|text)?$)' "$ROOT/README.md"
}

run_tests "$@"
