//! Work that nobody sees at once gives way to the lights.

/// As `nice` counts.
const NICENESS: i32 = 10;

/// On Linux this affects only the calling thread and those that it starts. If it is not allowed,
/// the work is still done.
#[allow(unsafe_code)]
pub fn give_way() {
    // SAFETY: the call takes no pointer, and neither std nor nix wraps it.
    unsafe { libc::nice(NICENESS) };
}
