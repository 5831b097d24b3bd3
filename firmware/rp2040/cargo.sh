# shellcheck shell=bash
# Sourced by the scripts that build or lint the Pico's firmware.

# shellcheck source=scripts/cross.sh
source "$(dirname "${BASH_SOURCE[0]}")/../../scripts/cross.sh"
need_packages binutils-arm-none-eabi
use_target thumbv6m-none-eabi core

# pico_cargo SUBCOMMAND [ARGUMENTS]
pico_cargo() {
    local subcommand=$1
    shift
    # The linker looks for memory.x in the package's folder, where cargo runs it.
    RUSTFLAGS="-Clinker=arm-none-eabi-ld -Clink-arg=-Tlink.x -Clink-arg=--nmagic" \
        cross_cargo "$subcommand" --release --locked --examples \
        --manifest-path "$repo/firmware/rp2040/Cargo.toml" --target-dir "$repo/target/rp2040" "$@"
}
