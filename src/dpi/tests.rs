//! The table of hats.

use super::HATS;

#[test]
fn a_hat_with_uneven_banks_counts_its_ports_through_them() {
    let wiring = HATS.iter().find(|hat| hat.name == "fpp-sample-52").unwrap().wiring();
    let names = [1, 20, 21, 37, 52].map(|port| wiring.pin_name(port).unwrap());
    assert_eq!(
        names.join("; "),
        "GPIO4 (pin 7), bank 1; GPIO23 (pin 16), bank 1; GPIO4 (pin 7), bank 2; \
         GPIO4 (pin 7), bank 3; GPIO19 (pin 35), bank 3"
    );
    assert_eq!(wiring.latches.iter().map(|gpio| gpio.0).collect::<Vec<_>>(), [27, 26, 25]);
}

#[test]
fn no_hat_has_two_ports_in_one_place_or_a_pin_that_dpi_lacks() {
    let counts = HATS.each_ref().map(|hat| {
        let wiring = hat.wiring();
        for (index, port) in wiring.ports.iter().enumerate() {
            assert!((4..=27).contains(&port.pin.0), "{}", hat.name);
            assert!(!wiring.ports[..index].contains(port), "{}", hat.name);
        }
        wiring.ports.len()
    });
    assert_eq!(counts, [2, 2, 4, 1, 24, 24, 16, 16, 24, 20, 52]);
}

#[test]
fn the_manual_has_each_hat_with_its_pins() {
    let manual = std::fs::read_to_string(kit::repo("docs/dpi.md")).unwrap();
    for hat in &HATS {
        let wiring = hat.wiring();
        let row = manual.lines().find(|line| line.starts_with(&format!("| `{}` |", hat.name)));
        let pins: Vec<_> =
            wiring.ports.iter().map(|port| port.pin.header_pin().to_string()).collect();
        let listed = if wiring.latches.is_empty() { pins.join(" ") + " |" } else { String::new() };
        assert!(row.unwrap().contains(&format!("| {} | {listed}", pins.len())), "{}", hat.name);
    }
}
