# shellcheck shell=bash
# Sourced by the scripts that build for another processor.
#
#     use_target thumbv6m-none-eabi core
#     cross_cargo build --release
#     cross_cargo clippy --release -- -D warnings

# shellcheck source=scripts/packages.sh
source "$(dirname "${BASH_SOURCE[0]}")/packages.sh"

# Whether the rustc on the PATH has this file or directory in its sysroot.
sysroot_has() {
    [ -e "$(rustc --print sysroot)/lib/rustlib/$1" ]
}

# Fails quickly where there is no rustup or it cannot reach its server.
try_rustup() {
    command -v rustup >/dev/null && RUSTUP_MAX_RETRIES=0 timeout 120 rustup "$@" >/dev/null 2>&1
}

# Chooses the toolchain that cross_cargo uses for a target, and installs what it lacks. The second
# argument names the standard crates to build where they do not come ready made: core, or std,panic_abort.
use_target() {
    cross_target=$1
    cross_env=()
    cross_flags=(--target "$cross_target")

    # AVR has no ready-made library.
    if [ "$cross_target" != avr-none ]; then
        if sysroot_has "$cross_target" || try_rustup target add "$cross_target"; then return 0; fi
    fi

    cross_env=(RUSTC_BOOTSTRAP=1)
    cross_flags+=("-Zbuild-std=$2")
    if sysroot_has src/rust/library || try_rustup component add rust-src; then return 0; fi

    need_packages rustc-web cargo-web rust-web-src rust-web-clippy
    cross_env+=("PATH=/usr/bin:$PATH" RUSTC=/usr/bin/rustc)
}

# Runs a cargo subcommand for the target that use_target chose.
cross_cargo() {
    local subcommand=$1
    shift
    # Cargo looks for clippy in its own bin directory before the PATH, and would find rustup's.
    if [ "$subcommand" = clippy ]; then
        env "${cross_env[@]}" cargo-clippy clippy "${cross_flags[@]}" "$@"
    else
        env "${cross_env[@]}" cargo "$subcommand" "${cross_flags[@]}" "$@"
    fi
}
