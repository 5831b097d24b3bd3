//! The test patterns that end in a saved setting. A WS2801's bytes on SPI are its levels.

use kit::Node;
use kit::net::{Console, SACN};
use kit::node::spi_strand;
use kit::packet::sacn;
use serde_json::{Value, json};

use crate::http::{as_owner, get, status_when};
use crate::{TOKEN, edit, post, saved, set, with_token, written_at};

fn test(mut request: Value) {
    request["strand"] = "strand0".into();
    post("/api/test", request).expect(204);
}

#[track_caller]
fn wait_for_wire(node: &Node, check: impl Fn(&[u8]) -> bool) {
    let last = || node.spi(0).frames().pop();
    kit::try_for(kit::PATIENCE, || last().filter(|frame| check(frame)))
        .unwrap_or_else(|| panic!("the wire stayed at {:?}", last()));
}

#[track_caller]
fn wait_for_picture(rgb: &str) {
    let picture = || get("/api/pixels").json()["strands"][0]["rgb"].clone();
    kit::try_for(kit::PATIENCE, || (picture() == rgb).then_some(()))
        .unwrap_or_else(|| panic!("the picture stayed at {}", picture()));
}

#[test]
fn saying_which_colour_is_lit_ends_in_true_colours_whatever_the_orders_were() {
    let node = Node::start(&with_token(""));
    // What the pixels really are, and what the file and the console have.
    for (pixels, order, input_order) in
        [("GRB", "RGB", "RGB"), ("BRG", "GBR", "RGB"), ("GRB", "RGB", "GRB"), ("GBR", "BGR", "BRG")]
    {
        edit(json!([set(json!({"order": order, "input_order": input_order}))])).expect(200);
        for channel in [0, 1] {
            test(json!({"pattern": "wire", "channel": channel + 1}));
            wait_for_wire(&node, |wire| {
                (0..6).all(|at| wire[at] == if at % 3 == channel { 255 } else { 0 })
            });
        }
        edit(json!([{"op": "colours", "index": 0, "seen": pixels[..2]}])).expect(200);

        let on = |colours: &str| {
            colours
                .chars()
                .map(|colour| {
                    if colour == 'R' {
                        1
                    } else if colour == 'G' {
                        2
                    } else {
                        3
                    }
                })
                .collect::<Vec<u8>>()
                .repeat(2)
        };
        test(json!({"pattern": "#010203"}));
        wait_for_wire(&node, |wire| wire == on(pixels));
        wait_for_picture("010203010203");
        // The console's own colours are right too.
        as_owner("DELETE /api/test", "").expect(204);
        let tens = |levels: Vec<u8>| levels.iter().map(|level| 10 * level).collect::<Vec<_>>();
        kit::wait_for("the console", || {
            Console::local()
                .send(SACN, &sacn(1, node.spi(0).transfers().len() as u8, &tens(on(input_order))));
            (node.spi(0).frames().pop()? == tens(on(pixels))).then_some(())
        });
        wait_for_picture("0a141e0a141e");
    }
    edit(json!([{"op": "colours", "index": 0, "seen": "GG"}])).expect(400);
}

#[test]
fn the_picture_is_true_for_16_bits_and_for_a_white_that_the_node_makes() {
    let node = Node::start(&with_token(""));
    for (chip, keys) in [
        ("ucs8903", ""),
        ("ucs8904", "white = \"auto\""),
        ("sk6812-rgbw", "white = \"auto\"\ninput_order = \"GRB\""),
        ("ws2814", "white = \"off\""),
    ] {
        let strand = spi_strand(0, chip, 1, &format!("universe = 1\n{keys}"));
        node.reload(&format!("{strand}[web]\ntoken = \"{TOKEN}\""));
        for colour in ["4080c0", "ff0000"] {
            test(json!({"pattern": colour}));
            wait_for_picture(colour);
        }
    }
    // The fourth channel is lit for the test, though `white` keeps it dark in a show.
    test(json!({"pattern": "wire", "channel": 4}));
    wait_for_picture("ffffff");
}

#[test]
fn one_lit_pixel_finds_the_end_of_a_longer_strand_and_saving_does_not_end_the_test() {
    let node = Node::start(&with_token("reverse = true\ngroup = 2"));
    let before = written_at(&node);
    let lit = |wire: &[u8]| {
        (1..)
            .zip(wire.chunks(3))
            .filter(|(_, pixel)| *pixel == [255; 3])
            .map(|(at, _)| at)
            .collect::<Vec<usize>>()
    };
    for position in [1, 2, 40, 1300, 7] {
        test(json!({"pattern": "pixel", "position": position}));
        wait_for_wire(&node, |wire| lit(wire) == [position]);
    }
    assert_eq!(written_at(&node), before);
    assert_eq!(get("/api/status").json()["strands"][0]["pixels"], 2);
    assert_eq!(get("/api/settings").json()["strands"][0]["effective"]["pixels"], 2);
    let beyond = json!({"pattern": "pixel", "strand": "strand0", "position": 1400});
    post("/api/test", beyond).expect(400).saying("spidev.bufsiz");

    edit(json!([set(json!({"pixels": 7}))])).expect(200);
    assert_eq!(
        saved(&node, "config.toml"),
        with_token("reverse = true\ngroup = 2").replace("pixels = 2", "pixels = 7")
    );
    assert_eq!(get("/api/status").json()["strands"][0]["state"], "test");
    assert_eq!(lit(&node.spi(0).next(1)[0].bytes), [7]);
    as_owner("DELETE /api/test", "").expect(204);
    wait_for_wire(&node, |wire| wire == [0; 21]);

    test(json!({"pattern": "pixel", "position": 9, "seconds": 0.3}));
    status_when(|status| status["strands"][0]["state"] != "test");
    wait_for_wire(&node, |wire| wire == [0; 21]);
}

#[test]
fn each_port_shows_its_own_number() {
    let strand = |port: u16| {
        format!(
            "[[strand]]\nname = \"p{port}\"\noutput = \"all\"\nport = {port}\nchip = \"ws2811\"\npixels = 8\nuniverse = 1\nreverse = true\n"
        )
    };
    let strands = [1, 10, 23].map(strand).concat();
    let _node = Node::start(&format!(
        "[web]\ntoken = \"{TOKEN}\"\n[[output]]\nname = \"all\"\ntype = \"virtual\"\n{strands}"
    ));
    post("/api/test", json!({"pattern": "ports", "output": "all"})).expect(204);
    let seen = |strand: &Value| {
        strand["rgb"]
            .as_str()
            .unwrap()
            .as_bytes()
            .chunks(6)
            .map(|pixel| match pixel {
                b"ffffff" => 'W',
                b"ff0000" => 'R',
                _ => '.',
            })
            .collect::<String>()
    };
    kit::wait_for("the numbers", || {
        let seen: Vec<String> =
            get("/api/pixels").json()["strands"].as_array()?.iter().map(seen).collect();
        (seen == ["W....W..", "R....R..", "RRWWW..."]).then_some(())
    });
    for (request, status) in [
        (json!({"pattern": "ports", "output": "none"}), 404),
        (json!({"pattern": "wire", "channel": 1}), 400),
        (json!({"pattern": "wire", "strand": "p1", "channel": 4}), 400),
        (json!({"pattern": "pixel", "strand": "p1"}), 400),
        (json!({"pattern": "red", "position": 1}), 400),
    ] {
        post("/api/test", request).expect(status);
    }
}
