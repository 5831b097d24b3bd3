//! Show files that are damaged, foreign, or saved in unusual ways.

use std::fs::{self, File};

use crate::made_up_show::*;

const LAYOUT: &str = "xlights_rgbeffects.xml";

fn layout_of(name: &str) -> String {
    format!(
        "<?xml version=\"1.0\"?>\n<xrgb>\n<models>\n{}\n</models>\n</xrgb>\n",
        line(name, "1", 5, 1, "")
    )
}

fn refusal_of(layout: impl AsRef<[u8]>) -> String {
    let show = Show::new(YARD, &[]);
    show.write_layout(layout);
    show.refusal(&["--controller", "Yard"])
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let text = layout_of("Noël");
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    for bytes in [
        format!("\u{FEFF}{text}").into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('ë', "&#235;").replace('"', "'").into_bytes(),
        utf16(&format!("\u{FEFF}{text}")),
        text.chars().map(|c| c as u8).collect(),
    ] {
        let show = Show::new(YARD, &[]);
        show.write_layout(bytes);
        assert_eq!(show.import("Yard", &[]).strands("name pixels"), ["Noël 5"]);
    }
}

#[test]
fn a_models_name_stays_text() {
    let name = "a&quot;&#10;[web]&#10;listen = '0.0.0.0:80' # \\ &amp; &#27;[2J";
    let models = [
        line(name, "1", 5, 1, ""),
        line("R&D", "31", 5, 1, ""),
        line("R&D", "61", 5, 1, ""),
        line(name, "?", 5, 1, ""),
    ];
    let import = Show::new(&YARD.replace("Yard", "Y&#10;[web]"), &models).import("10.0.0.9", &[]);
    assert_eq!(
        import.strands("name"),
        ["a\"�[web]�listen = '0.0.0.0:80' # \\ & �[2J", "R&D", "R&D_1"]
    );
    assert!(!import.config.contains_key("web"));
    assert_eq!(import.warnings.lines().count(), 1, "{}", import.warnings);
    assert!(!import.warnings.contains('\x1b'));
}

#[test]
fn a_file_cut_short_anywhere_is_refused_by_name() {
    let text = layout_of("a");
    for length in (0..text.len() - 1).step_by(7) {
        assert_says(&refusal_of(&text[..length]), &[LAYOUT]);
    }
    assert_says(&refusal_of(text.replace("</xrgb>", "")), &[LAYOUT, "truncated"]);
    assert_says(&refusal_of(text.replace("</models>", "</modles>")), &[LAYOUT, "line 6"]);
}

#[test]
fn a_foreign_file_is_refused_by_name() {
    assert_says(&refusal_of("<html><body/></html>"), &[LAYOUT, "not an xLights file", "<html>"]);
    assert_says(&refusal_of(b"\x89PNG\r\n\x1a\n\0\0"), &[LAYOUT, "not an xLights file"]);
    assert_says(&refusal_of(format!("<xrgb>{}", "<a>".repeat(100_000))), &[LAYOUT, "nested"]);
}

#[test]
fn entities_are_never_expanded() {
    let layout = layout_of("&b;")
        .replace("<xrgb>", r#"<!DOCTYPE xrgb [<!ENTITY a "ha"><!ENTITY b "&a;&a;">]><xrgb>"#);
    assert_says(&refusal_of(layout), &[LAYOUT, "entities"]);
}

#[test]
fn a_file_over_256_mib_is_refused_unread() {
    let show = Show::new(YARD, &[]);
    File::create(show.path().join(LAYOUT)).unwrap().set_len((256 << 20) + 1).unwrap();
    assert_says(&show.refusal(&["--controller", "Yard"]), &[LAYOUT, "256 MiB"]);
}

#[test]
fn a_small_file_cannot_unfold_into_a_vast_show() {
    let universes =
        r#"<network NetworkType="E131" BaudRate="1" MaxChannels="510" NumUniverses="4000000000"/>"#;
    assert_says(&Show::new(universes, &[]).refusal(&[]), &["xlights_networks.xml", "universes"]);
    let matrix = model("m", "1", r#"DisplayAs="Matrix" parm1="90000" parm2="1""#, r#"Port="1""#);
    assert_says(
        &Show::new(YARD, &vec![matrix; 100]).refusal(&["--controller", "Yard"]),
        &["strings"],
    );
}

#[test]
fn a_folder_that_is_not_a_show_says_which_file_it_lacks() {
    let show = Show::new(YARD, &[]);
    for file in [LAYOUT, "xlights_networks.xml"] {
        fs::remove_file(show.path().join(file)).unwrap();
        assert_says(&show.refusal(&["--controller", "Yard"]), &[file]);
    }
}
