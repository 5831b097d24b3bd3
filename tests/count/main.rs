//! The real binary's `count`, on a stand-in for SPI whose MISO comes from a model of a chain.

mod chains;

use std::io::{Read, Write};
use std::os::unix::net::UnixListener;
use std::time::Duration;

use chains::{Chain, OneWire};
use kit::node::{Machine, spi_strand};
use kit::process::refusal;
use kit::spi::{MISO, STAND_IN, Transfer};

const PI_4: u32 = 500_000_000;
const PI_5: u32 = 200_000_000;
/// What the kernel adds to each transfer.
const OVERHEAD_NS: u64 = 150_000;

struct Bench {
    machine: Machine,
    /// The clock that the kernel takes SPI's source to have, and the one that it has.
    source_hz: u32,
    real_source_hz: u32,
}

#[derive(Debug)]
struct Said {
    is_success: bool,
    out: String,
    errors: String,
}

impl Bench {
    fn new(chip: &str, source_hz: u32) -> Self {
        let invert = if chip == "tm1814" { "invert = true\n" } else { "" };
        let config = spi_strand(0, chip, 5, "universe = 1")
            .replace("[[strand]]", &format!("{invert}[[strand]]"));
        let machine = Machine::in_memory(&config);
        machine.set_spi_buffer(65_536);
        Self { machine, source_hz, real_source_hz: source_hz }
    }

    fn count(&self, chain: &mut Chain) -> Said {
        let socket = self.machine.path("miso");
        std::fs::remove_file(&socket).ok();
        let listener = UnixListener::bind(&socket).unwrap();
        let mut command = self.machine.command(&["count", "--output", "spi0"]);
        command.env("LD_PRELOAD", format!("{MISO} {STAND_IN}")).env("STAND_IN_MISO", &socket);
        let ran = std::thread::scope(|scope| {
            scope.spawn(|| self.answer(&listener, chain));
            let ran = command.output().unwrap();
            // Frees the model, if the program never reached it.
            std::os::unix::net::UnixStream::connect(&socket).ok();
            ran
        });
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Said { is_success: ran.status.success(), out: text(ran.stdout), errors: text(ran.stderr) }
    }

    fn answer(&self, listener: &UnixListener, chain: &mut Chain) {
        let (mut stream, mut head) = (listener.accept().unwrap().0, [0; 8]);
        while stream.read_exact(&mut head).is_ok() {
            let [hz, len] =
                [0, 4].map(|at| u32::from_ne_bytes(head[at..at + 4].try_into().unwrap()));
            let mut transfer =
                Transfer { at: Duration::ZERO, hz, mode: 0, bytes: vec![0; len as usize] };
            stream.read_exact(&mut transfer.bytes).unwrap();
            let cycles =
                8 * u64::from(len) * u64::from(self.source_hz.div_ceil(hz).next_multiple_of(2));
            let took_ns = OVERHEAD_NS + cycles * 1_000_000_000 / u64::from(self.real_source_hz);
            stream.write_all(&took_ns.to_ne_bytes()).unwrap();
            stream.write_all(&chain(&transfer, self.source_hz)).unwrap();
        }
    }

    #[track_caller]
    fn refuses(&self, mut chain: Chain, words: &[&str]) {
        let said = self.count(&mut chain);
        assert!(
            !said.is_success && words.iter().all(|word| said.errors.contains(word)),
            "{said:?}"
        );
    }
}

#[track_caller]
fn assert_counts(chip: &str, lengths: &[usize], chain: impl Fn(usize) -> Chain) {
    for (&pixels, source_hz) in lengths.iter().zip([PI_4, PI_5].into_iter().cycle()) {
        let said = Bench::new(chip, source_hz).count(&mut chain(pixels));
        let plural = if pixels == 1 { "" } else { "s" };
        assert_eq!(said.out, format!("{pixels} pixel{plural}\n"), "{chip}: {said:?}");
        assert!(said.is_success && said.errors.contains("3.3 V"), "{said:?}");
    }
}

fn plain(bits_a_pixel: usize, highs_ns: [u64; 2]) -> OneWire {
    OneWire { bits_a_pixel, shared_bits: 0, highs_ns, is_inverted: false }
}

fn ws2812b(pixels: usize) -> Chain {
    chains::one_wire(plain(24, [250, 650]), pixels)
}

#[test]
fn ws2812b_strands_of_1_to_1000_pixels_are_counted() {
    let mut random = kit::Random(17);
    let lengths: Vec<_> =
        [1, 2, 3, 999, 1000].into_iter().chain((0..10).map(|_| 1 + random.below(1000))).collect();
    assert_counts("ws2812b", &lengths, ws2812b);
}

#[test]
fn every_other_one_wire_chip_is_counted() {
    for (chip, bits, highs_ns) in [
        ("ws2811", 24, [220, 580]),
        ("ws2811-400khz", 24, [350, 1050]),
        ("ws2812b-v5", 24, [220, 580]),
        ("ws2813", 24, [300, 750]),
        ("ws2814", 32, [220, 580]),
        ("ws2815", 24, [220, 580]),
        ("sk6812", 24, [150, 450]),
        ("sk6812-rgbw", 32, [150, 450]),
        ("ucs8903", 48, [250, 650]),
        ("ucs8904", 64, [250, 650]),
    ] {
        assert_counts(chip, &[1, 1000], |pixels| chains::one_wire(plain(bits, highs_ns), pixels));
    }
}

#[test]
fn tm1814_is_counted_although_the_start_of_every_frame_comes_back() {
    assert_counts("tm1814", &[1, 2, 333, 1000], |pixels| {
        let chip = OneWire { shared_bits: 64, is_inverted: true, ..plain(32, [310, 650]) };
        chains::one_wire(chip, pixels)
    });
}

#[test]
fn clocked_chips_are_counted() {
    for (chip, bits, has_start_frame, delay) in [
        ("ws2801", 24, false, 1),
        ("lpd6803", 16, true, 2),
        ("apa102", 32, true, 1),
        ("sk9822", 32, true, 1),
        ("p9813", 32, true, 2),
    ] {
        let chain = |pixels| chains::clocked(bits, has_start_frame, delay, pixels);
        assert_counts(chip, &[1, 2, 171, 1000], chain);
    }
    assert_counts("lpd8806", &[2, 32, 34, 1000], chains::lpd8806);
}

#[test]
fn walgreens_bulbs_are_counted_whatever_they_held() {
    assert_counts("walgreens", &[1, 15, 1000], chains::walgreens);
}

#[test]
fn ge_bulbs_are_counted_once_after_they_are_switched_on() {
    assert_counts("ge", &[1, 25, 50, 63], chains::ge);
    let (bench, mut strand) = (Bench::new("ge", PI_4), chains::ge(36));
    assert_eq!(bench.count(&mut strand).out, "36 pixels\n");
    bench.refuses(strand, &["off and on"]);
}

#[test]
fn one_pixel_at_most_is_lit_and_the_strand_is_left_dark() {
    let bench = Bench::new("ws2801", PI_4);
    let said = bench.count(&mut chains::clocked(24, false, 1, 40));
    assert!(said.errors.contains("the configuration has 5 pixels"), "{said:?}");
    let transfers = bench.machine.spi(0).transfers();
    let lit = |transfer: &Transfer| transfer.bytes.iter().filter(|&&byte| byte != 0).count();
    assert_eq!(transfers.iter().map(lit).max(), Some(3));
    let last = transfers.last().unwrap();
    assert!(lit(last) == 0 && last.bytes.len() >= 3 * 40);
}

#[test]
fn a_jumper_gives_the_clock_that_the_bus_really_reaches() {
    for chip in ["ws2812b", "tm1814", "apa102", "ge", "walgreens"] {
        let said = Bench::new(chip, PI_4).count(&mut chains::jumper());
        assert!(said.is_success && said.out.contains("the bus works"), "{chip}: {said:?}");
        // 500 MHz ÷ 176.
        assert!(chip != "ws2812b" || said.out.contains("2.841 MHz, which is 99%"), "{said:?}");
    }
    let idling = Bench { real_source_hz: 200_000_000, ..Bench::new("ws2812b", PI_4) };
    idling.machine.write("proc/device-tree/model", "Raspberry Pi 4 Model B Rev 1.4\0");
    assert!(idling.count(&mut chains::jumper()).out.contains("1.136 MHz, which is 40%"));
    idling.refuses(chains::jumper(), &["too far out for ws2812b", "core_freq_min=500"]);
}

#[test]
fn a_bad_jumper_is_not_called_a_working_bus() {
    let spoil = |byte: &u8| if *byte == 0xAB { 0xAA } else { *byte };
    let chain: Chain = Box::new(move |transfer, _| transfer.bytes.iter().map(spoil).collect());
    Bench::new("ws2812b", PI_4).refuses(chain, &["came back wrong"]);
}

#[test]
fn no_echo_says_what_to_check() {
    let stuck =
        |level: u8| -> Chain { Box::new(move |transfer, _| vec![level; transfer.bytes.len()]) };
    for (chip, level) in [("ws2812b", 0), ("ws2812b", 0xFF), ("ge", 0), ("walgreens", 0)] {
        Bench::new(chip, PI_4).refuses(stuck(level), &["nothing came back", "pin 21", "ground"]);
    }
    let small_buffer = Bench::new("ws2812b", PI_4);
    small_buffer.machine.set_spi_buffer(4096);
    assert_eq!(small_buffer.count(&mut ws2812b(300)).out, "300 pixels\n");
    small_buffer.refuses(ws2812b(400), &["nothing came back", "spidev.bufsiz=65536"]);
}

#[test]
fn a_floating_pin_is_not_taken_for_a_strand() {
    let mut random = kit::Random(3);
    let noise: Chain = Box::new(move |transfer, _| random.bytes(transfer.bytes.len()));
    Bench::new("ws2812b", PI_4).refuses(noise, &["should be still"]);
}

#[test]
fn an_output_that_cannot_count_is_refused_with_the_choices() {
    let two =
        spi_strand(0, "ws2801", 1, "universe = 1") + &spi_strand(1, "ws2801", 1, "universe = 1");
    let machine = Machine::new(&two);
    assert!(refusal(&mut machine.command(&["count"])).contains("spi0, spi1"));
    assert!(
        refusal(&mut machine.command(&["count", "--output", "spi"]))
            .contains("no SPI output `spi`")
    );
}
