//! The encoder's inner loops, as a Pi runs them.

use std::path::Path;
use std::process::Command;

use kit::process::output;

const TARGET: &str = "aarch64-unknown-linux-gnu";

/// The instructions of each function whose name has these words.
fn bodies(program: &Path, name: &str) -> Vec<String> {
    let symbols = output(Command::new("aarch64-linux-gnu-nm").arg("-CS").arg(program));
    let disassemble = |line: &str| {
        let mut numbers = line.split(' ').map(|hex| u64::from_str_radix(hex, 16).unwrap());
        let (start, size) = (numbers.next().unwrap(), numbers.next().unwrap());
        let range =
            [format!("--start-address={start}"), format!("--stop-address={}", start + size)];
        output(Command::new("aarch64-linux-gnu-objdump").arg("-d").args(range).arg(program))
    };
    symbols.lines().filter(|line| line.contains(name)).map(disassemble).collect()
}

/// Each instruction's name and its operands.
fn instructions(body: &str) -> impl Iterator<Item = (&str, &str)> {
    body.lines().filter_map(|line| {
        let mut columns = line.split('\t').skip(2);
        Some((columns.next()?, columns.next()?))
    })
}

fn assert_uses_neon(program: &Path) {
    let transposes = bodies(program, "kernel::transpose");
    let [transpose] = &transposes[..] else { panic!("no one `transpose` in {program:?}") };
    let shifts = |on: char| {
        let is_shift = |name: &str| ["shl", "ushr", "lsl", "lsr"].contains(&name);
        instructions(transpose).filter(|(name, to)| is_shift(name) && to.starts_with(on)).count()
    };
    assert!(shifts('v') >= 24 && shifts('x') < 8, "bits are not turned in NEON:\n{transpose}");
    assert!(transpose.contains("\tst4\t"), "colours are not interleaved in NEON:\n{transpose}");

    for (name, kinds) in [("kernel::write_direct", 2), ("kernel::write_latched", 3)] {
        let bodies = bodies(program, name);
        assert_eq!(bodies.len(), kinds, "{name}");
        for body in bodies {
            let stores: Vec<&str> = instructions(&body)
                .filter(|(name, operands)| name.starts_with("st") && !operands.contains("[sp"))
                .map(|(_, operands)| operands)
                .collect();
            let is_wide = |operands: &&str| operands.starts_with('q');
            assert!(!stores.is_empty() && stores.iter().all(is_wide), "narrow stores:\n{body}");
        }
    }
}

/// tests/setup/deploy builds it.
#[test]
fn the_packaged_binary_encodes_with_neon() {
    assert_uses_neon(&kit::repo(&format!("target/cross/{TARGET}/release/pixelbridge")));
}

#[test]
fn the_neon_loops_draw_what_plain_ones_do() {
    let program = kit::repo(&format!("target/dpi-compare/{TARGET}/release/compare"));
    assert_uses_neon(&program);
    let mut qemu = Command::new("qemu-aarch64-static");
    qemu.args(["-cpu", "cortex-a53", "-L", "/usr/aarch64-linux-gnu"]).arg(&program);
    assert_eq!(output(&mut qemu), "20 blocks agree\n");
}

#[test]
fn this_processors_loops_draw_what_plain_ones_do() {
    crate::compare::main();
}
