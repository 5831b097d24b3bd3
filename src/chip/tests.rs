use super::spi::{Encoder, LONGEST_DMA_TRANSFER};
use super::*;

#[test]
fn every_name_means_its_own_chip_and_no_other() {
    for chip in CHIPS {
        for name in chip.other_names.iter().chain([&chip.name]).chain(&chip.xlights_name) {
            assert_eq!(Chip::named(name), Some(chip), "{name}");
        }
    }
}

#[test]
fn a_chip_is_found_by_the_name_on_its_packet() {
    for (typed, name) in [
        ("WS2812", "ws2812b"),
        ("NeoPixel", "ws2812b"),
        ("G35", "ge"),
        ("G-35", "ge"),
        ("dotstar", "apa102"),
        ("UCS1903", "ws2811"),
        ("pl9823", "ws2811"),
        ("gs8202", "ws2811"),
        ("SK6812 RGBW", "sk6812-rgbw"),
        ("WS2811 400kHz", "ws2811-400khz"),
    ] {
        assert_eq!(Chip::named(typed).map(|chip| chip.name), Some(name), "{typed}");
    }
    assert_eq!(["", "-", "ws281", "ws2811é"].map(Chip::named), [None; 4]);
}

/// The most pixels on an SPI bus that `fits` allows.
fn most_pixels(chip: &'static Chip, fits: impl Fn(&Encoder) -> bool) -> usize {
    let most = if chip.signal == Signal::Ge { ge::MOST_BULBS } else { 4000 };
    let counts: Vec<usize> = (1..=most).collect();
    counts.partition_point(|&pixels| {
        let encoder = Encoder::new(chip, pixels, None);
        fits(&encoder) && (chip.is_clocked() || encoder.transfer_len() <= LONGEST_DMA_TRANSFER)
    })
}

fn with_commas(number: usize) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", number / 1000, number % 1000),
    }
}

#[test]
fn the_wiring_page_has_each_chip_s_facts_and_other_names() {
    let page = std::fs::read_to_string(kit::repo("docs/wiring.md")).unwrap();
    let mut rows = Vec::new();
    for chip in CHIPS {
        rows.push(format!(
            "| `{}` | {} | {} | {} | {} MHz | {} | {} |",
            chip.name,
            if chip.is_clocked() { "data, clock" } else { "data" },
            if chip.channels() == 1 { "one colour".into() } else { chip.order.to_string() },
            with_commas(usize::from(chip.top_level()) + 1),
            f64::from(Encoder::new(chip, 1, None).hz()) / 1e6,
            with_commas(most_pixels(chip, |encoder| encoder.frames_per_second() >= 40.0)),
            with_commas(most_pixels(chip, |encoder| encoder.transfer_len() <= 4096)),
        ));
        if !chip.other_names.is_empty() {
            rows.push(format!("| `{}` | {} |", chip.name, chip.other_names.join(", ")));
        }
    }
    let missing: Vec<&str> =
        rows.iter().map(String::as_str).filter(|row| !page.contains(row)).collect();
    assert!(missing.is_empty(), "docs/wiring.md lacks:\n{}", missing.join("\n"));
    assert_eq!(page.matches("\n| `").count(), rows.len(), "it has a row for no chip");
}
