//! Chips with a clock line.

/// The levels in one frame for `pixels`, in the wire's order and at the chip's depth.
pub fn levels(chip: &str, pixels: usize, frame: &[u8]) -> Result<Vec<u8>, String> {
    let (start, width, end) = match chip {
        "ws2801" => (0, 3, 0),
        "lpd6803" => (4, 2, pixels.div_ceil(8)),
        "lpd8806" => (0, 3, pixels.div_ceil(32)),
        "apa102" | "sk9822" => (4, 4, 4 + pixels.div_ceil(16)),
        "p9813" => (4, 4, 8),
        _ => panic!("{chip} is not a clocked chip"),
    };
    let body = start..start + width * pixels;
    let mut framing = frame.iter().enumerate().filter(|(at, _)| !body.contains(at));
    if frame.len() != body.end + end || framing.any(|(_, &byte)| byte != 0) {
        return Err(format!("not a {chip} frame of {pixels} pixels: {frame:02X?}"));
    }
    let decoded = frame[body].chunks(width).map(|pixel| {
        let levels = match (chip, pixel) {
            ("ws2801", &[a, b, c]) => Some([a, b, c]),
            ("lpd6803", &[high @ 128..=255, low]) => {
                Some([high / 4 % 32, high % 4 * 8 + low / 32, low % 32])
            }
            ("lpd8806", &[a @ 128..=255, b @ 128..=255, c @ 128..=255]) => {
                Some([a - 128, b - 128, c - 128])
            }
            ("apa102" | "sk9822", &[0xFF, a, b, c]) => Some([a, b, c]),
            ("p9813", &[flag, a, b, c]) => (flag
                == 192 + (3 - a / 64) * 16 + (3 - b / 64) * 4 + (3 - c / 64))
                .then_some([a, b, c]),
            _ => None,
        };
        levels.ok_or(format!("not a {chip} pixel: {pixel:02X?}"))
    });
    Ok(decoded.collect::<Result<Vec<_>, _>>()?.concat())
}
