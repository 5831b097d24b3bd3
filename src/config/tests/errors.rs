//! What an error says about its place, and never says about the token.

use serde_json::json;

use super::{STRAND, edited};
use crate::config::*;

#[test]
fn a_mistake_is_placed_at_its_table_index_and_key() {
    let second = |old, new| edited("", &STRAND.replace("roof", "tree").replace(old, new));
    for (text, table, index, key) in [
        (second("= 50", "= 0"), "strand", Some(1), "pixels"),
        (second("= 50", "= 5O"), "strand", Some(1), "pixels"),
        (second("pixels = 50", ""), "strand", Some(1), "pixels"),
        (second("ws2812b", "ws2811"), "strand", Some(1), "chip"),
        (edited("", "white_balance = [1, 2, 300]"), "strand", Some(0), "white_balance"),
        (edited("'virtual'", "'board'"), "output", Some(0), "device"),
        (edited("", "[input.sacn]\nport = 0"), "input.sacn", None, "port"),
        (edited("", "[input]\nddp = { port = 0 }"), "input.ddp", None, "port"),
        (edited("", "[node]\nlatitude = 1"), "node", None, "longitude"),
        (format!("node.brightness = 101\n{}", edited("", "")), "node", None, "brightness"),
    ] {
        let error = Config::parse(&text, "x").unwrap_err();
        assert_eq!(error.place.as_deref(), Some(&Place::new(table, index, key)), "{error}");
    }
}

#[test]
fn no_error_shows_the_token_wherever_it_is_pasted() {
    let long = "k9".repeat(60);
    for token in ["open-sésame-42", "Open Sesame, \"42\"", "zq7", &long] {
        let written = toml::Value::from(token);
        let web = format!("[web]\ntoken = {written}\n");
        let running = ConfigFile::from_bytes(edited("", &web).as_bytes(), None).unwrap();
        let telltale = if token.len() < 6 { token } else { &token[5..token.len().min(11)] };
        let mut lines = vec![format!("{written} = 1"), format!("[{written}]")];
        for table in tables::TABLES {
            let header = if table.name == "strand" { String::new() } else { table.header() };
            for key in table.keys().filter(|key| key.name != "token") {
                let place = Place::new(table.name, None, key.name);
                if let Err(error) = typed(&place, &json!(token), running.config.web.token.as_ref())
                {
                    assert!(!format!("{error:?}").contains(telltale), "{error:?}");
                }
                lines.extend(
                    [format!("{written}"), format!("[{written}]"), token.into()]
                        .map(|value| format!("{header}\n{} = {value}", key.name)),
                );
            }
        }
        for line in lines {
            let error = running.successor(edited("", &line).as_bytes()).err();
            assert!(!format!("{error:?}").contains(telltale), "{line}: {error:?}");
        }
        let error = Config::parse(
            &edited("'ws2812b'", &format!("{written}\n"))
                .replace("[[output]]", &(web + "[[output]]")),
            "x",
        );
        assert!(error.as_ref().is_err_and(|error| error.cause.contains("the token is in it")));
        assert!(!format!("{error:?}").contains(telltale), "{error:?}");
    }
}

#[test]
fn a_form_gets_the_usual_spelling_or_an_error_at_its_field() {
    let typed = |table, key, given| typed(&Place::new(table, Some(3), key), &given, None);
    for (table, key, given, saved) in [
        ("strand", "pixels", json!("1,000"), "1000"),
        ("strand", "brightness", json!("50%"), "50"),
        ("strand", "gamma", json!(2.2), "2.2"),
        ("strand", "chip", json!("NeoPixel"), "\"ws2812b\""),
        ("strand", "name", json!(" 12 "), "\"12\""),
        ("strand", "reverse", json!("yes"), "true"),
        ("strand", "white_balance", json!(["100", 90, "80 %"]), "[100, 90, 80]"),
        ("output", "pins", json!("4-7, 18"), "[4, 5, 6, 7, 18]"),
        ("player", "audio", json!("false"), "false"),
    ] {
        assert_eq!(typed(table, key, given).unwrap().unwrap().to_string(), saved);
    }
    assert!(typed("strand", "gamma", json!(" ")).unwrap().is_none());
    let error = typed("strand", "pixels", json!("5O")).unwrap_err();
    assert_eq!((error.line, &*error.fix), (None, "write pixels = 50"));
    assert_eq!(error.place.as_deref(), Some(&Place::new("strand", Some(3), "pixels")));
    assert!(typed("strand", "pixles", json!(1)).unwrap_err().fix.contains("`pixels`"));
}

#[test]
fn the_pages_settings_are_salvaged_from_a_broken_file() {
    let web = "[web]\nlisten = “0.0.0.0:81”\ntoken = 'secret'\nhosts = 5.5.5\n";
    for text in [edited("= 50", "= 5O") + web, web.to_owned() + &edited("'roof'", "\"roof")] {
        let config = Config::without_strands(Web::salvage(&text));
        assert_eq!((config.web.listen.port(), config.strands().count()), (81, 0));
        assert!(config.web.token.unwrap().matches(b"secret"));
    }
}
