//! Files that a person brings to the page, and the page's own.

use std::path::{Path, PathBuf};

use kit::Node;
use kit::http::get;

use crate::with_token;

/// Writes the two files of a show whose controller `Yard` has these models, each a name, a port and
/// a length. Their channels follow one another.
pub fn xlights_show(node: &Node, models: &[(&str, u16, usize)]) -> [PathBuf; 2] {
    let controller = |name: &str, address: &str| {
        format!(
            r#"<Controller Name="{name}" Type="Ethernet" Protocol="DDP" IP="{address}">
            <network NetworkType="DDP" BaudRate="1" MaxChannels="9000" KeepChannelNumbers="1"/>
            </Controller>"#
        )
    };
    let (mut layout, mut channel) = (String::new(), 1);
    for (name, port, pixels) in models {
        let name = name.replace('<', "&lt;");
        layout += &format!(
            r#"<model name="{name}" StartChannel="{channel}" DisplayAs="Single Line" parm1="1" parm2="{pixels}">
            <ControllerConnection Protocol="ws2811" Port="{port}"/></model>"#
        );
        channel += 3 * pixels;
    }
    let controllers = controller("Yard", "10.0.0.9") + &controller("Garage", "10.0.0.10");
    [
        bring(node, "xlights_networks.xml", format!("<Networks>{controllers}</Networks>")),
        bring(node, "xlights_rgbeffects.xml", format!("<xrgb><models>{layout}</models></xrgb>")),
    ]
}

/// An uncompressed sequence of version 1 that holds one frame for so long, at 20 a second.
pub fn sequence(frame: &[u8], seconds: u32, song: Option<&str>) -> Vec<u8> {
    const FIXED_HEADER: usize = 28;
    let named = |song: &str| {
        [&(song.len() as u16 + 5).to_le_bytes(), b"mf", song.as_bytes(), &[0]].concat()
    };
    let extra = song.map(named).unwrap_or_default();
    let mut file = b"PSEQ".to_vec();
    file.extend(((FIXED_HEADER + extra.len()) as u16).to_le_bytes());
    file.extend([0, 1, FIXED_HEADER as u8, 0]);
    file.extend((frame.len() as u32).to_le_bytes());
    file.extend((20 * seconds).to_le_bytes());
    file.push(50);
    file.resize(FIXED_HEADER, 0);
    [file, extra, frame.repeat(20 * seconds as usize)].concat()
}

/// A WAV file of eight-bit silence.
pub fn song(seconds: u32) -> Vec<u8> {
    const RATE: u32 = 8000;
    let samples = RATE * seconds;
    let words =
        |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>();
    let format = words(&[16, 1 | 1 << 16, RATE, RATE, 1 | 8 << 16]);
    let data = [words(&[samples]), vec![128; samples as usize]].concat();
    [b"RIFF", &words(&[36 + samples])[..], b"WAVEfmt ", &format, b"data", &data].concat()
}

/// Puts a file where the browser can pick it.
pub fn bring(node: &Node, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
    let path = format!("phone/{name}");
    node.machine.write(&path, content);
    node.machine.path(&path)
}

fn files_below(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_below(&path) } else { vec![path] }).collect()
}

#[test]
fn every_script_and_style_of_the_page_is_built_into_the_binary() {
    let _node = Node::start(&with_token(""));
    let folder = kit::repo("src/web/page");
    for path in files_below(&folder) {
        let kind = match path.extension().unwrap().to_str().unwrap() {
            "js" => "text/javascript",
            "css" => "text/css",
            _ => continue,
        };
        let served = get(&format!("/page/{}", path.strip_prefix(&folder).unwrap().display()));
        assert!(served.header("content-type").unwrap().starts_with(kind), "{}", path.display());
        assert_eq!(served.text(), std::fs::read_to_string(&path).unwrap());
    }
}
