# shellcheck shell=bash
# Sourced by the scripts that build or lint the AVR firmware.

# shellcheck source=scripts/cross.sh
source "$(dirname "${BASH_SOURCE[0]}")/../../scripts/cross.sh"
need_packages gcc-avr avr-libc binutils-avr
use_target avr-none core

# avr_cargo BOARD SUBCOMMAND [ARGUMENTS]
avr_cargo() {
    local board=$1 subcommand=$2 cpu
    shift 2
    case $board in
    mega2560) cpu=atmega2560 ;;
    uno) cpu=atmega328p ;;
    esac
    # Otherwise rustc logs that avr-gcc has no -no-pie, which does not matter.
    RUSTC_LOG=error RUSTFLAGS="-Ctarget-cpu=$cpu" cross_cargo "$subcommand" --release --locked --examples --features "$board" \
        --manifest-path "$repo/firmware/avr/Cargo.toml" --target-dir "$repo/target/avr/$board" "$@"
}
