//! Any series of form edits leaves a valid file, with its comments whole, that says what was asked.

use kit::Random;
use serde_json::{Value, json};

use super::{config, try_edit};

/// Every comment is `#~`, a word and `~`. They are where people put them, and where they might.
const FILES: [&str; 3] = [
    r##"#~top~

[node] #~header~
name = "No. #1 [[strand]]" #~after a mark in text~
#~above~
[[output]]
name = 'a' #~name~
#~between~
type = "virtual"
#~below~

#~loose~

[[strand]] #~strand~
name = "s" #~s~
output = "a" #~output~
chip = """
ws2811""" #~long text~

  pixels=5_0#~tight~
universe = 1 #~universe~
white_balance = [ #~open~
  100, #~red~
  #~inside~
  90, 80,
] #~closed~
[[output]]
name = "b"
type = "virtual"
[show] #~show~
start = "17:00" #~start~
[xlights]
outputs = ["b", #~first~
  "a"]
#~end~"##,
    r#"#~top~
node = { name = "n", brightness = 40 } #~node~
input.sacn.enabled = true #~dotted~
show.start = "17:00" #~show~
output = [{ name = "a", type = "virtual" }, { name = "b", type = "virtual" }] #~outputs~
strand = [ #~open~
  #~above~
  { name = "s", output = "a", chip = "ws2811", pixels = 50, ddp_channel = 1, gamma = 2 }, #~s~
  { name = "t", #~in a table~
    output = "b", chip = "ws2811", gamma = 2, #~gamma~
    pixels = 5, ddp_channel = 151 },
] #~closed~
"#,
    "show = { start = \"17:00\" } #~show~\ninput = { ddp.port = 4048 } #~input~\n\
     [[strand]]\nname = \"s\"\noutput = \"a\"\nchip = \"ws2811\"\npixels = 50\nuniverse = 1\n\
     [[output]]\nname = \"a\"\ntype = \"virtual\"",
];

fn comments(text: &str) -> Vec<&str> {
    let mut comments: Vec<&str> =
        text.lines().filter_map(|line| Some(&line[line.find("#~")?..])).collect();
    comments.sort_unstable();
    comments
}

/// What the file should say.
#[derive(Debug, PartialEq)]
struct Model {
    outputs: Vec<String>,
    /// Name, output and pixels.
    strands: Vec<(String, String, usize)>,
    shows: usize,
}

impl Model {
    fn read(text: &str) -> Self {
        let config = config(text);
        let each = config
            .outputs
            .iter()
            .flat_map(|output| output.strands.iter().map(move |strand| (strand, output)));
        let mut strands: Vec<_> = each.collect();
        strands.sort_by_key(|(strand, _)| config.place_of(strand, "name").index);
        Self {
            outputs: config.outputs.iter().map(|output| output.name.clone()).collect(),
            strands: strands
                .iter()
                .map(|(one, on)| (one.name.clone(), on.name.clone(), one.pixels))
                .collect(),
            shows: config.shows.len(),
        }
    }

    /// Makes an edit that a form would allow, and changes itself to match. `step` is never the same twice.
    fn edit(&mut self, random: &mut Random, step: usize) -> Value {
        let (strand, output) = (random.below(self.strands.len()), random.below(self.outputs.len()));
        let (name, on, pixels) =
            (format!("#{step} \"x\""), self.outputs[output].clone(), 1 + random.below(400));
        let set = |table: &str, index: Option<usize>, values: Value| json!({"op": "set", "table": table, "index": index, "values": values});
        let mut either = |value: Value| if random.below(2) == 0 { value } else { Value::Null };
        let optional = json!({"gamma": either(json!("2,2")), "white_balance": either(json!([90, 80, 70])), "reverse": either(json!(true))});
        let (table, values) = [
            ("node", json!({"brightness": either(json!("50%")), "name": either(json!(name))})),
            ("input", json!({"interface": either(json!("eth0"))})),
            ("input.sacn", json!({"enabled": either(json!(false))})),
            ("input.ddp", json!({"port": either(json!("4049"))})),
            ("web", json!({"hosts": either(json!("a.example.com, b.example.com"))})),
        ][step % 5]
            .clone();
        match random.below(15) {
            0 => set(table, None, values),
            1 => {
                self.strands[strand].0.clone_from(&name);
                self.strands[strand].2 = pixels;
                set("strand", Some(strand), json!({"name": name, "pixels": pixels.to_string()}))
            }
            2 => {
                self.strands.push((name.clone(), on.clone(), pixels));
                json!({"op": "add", "table": "strand", "values": {"name": name, "output": on, "pixels": pixels}})
            }
            3 => {
                self.strands.insert(strand + 1, self.strands[strand].clone());
                self.strands[strand + 1].0.clone_from(&name);
                json!({"op": "copy", "table": "strand", "index": strand, "values": {"name": name}})
            }
            4 => {
                let (to, moved) = (random.below(self.strands.len()), self.strands.remove(strand));
                self.strands.insert(to, moved);
                json!({"op": "move", "table": "strand", "index": strand, "to": to})
            }
            5 if self.strands.len() > 1 => {
                json!({"op": "remove", "table": "strand", "name": self.strands.remove(strand).0})
            }
            6 => {
                self.outputs.insert(output + 1, name.clone());
                json!({"op": "copy", "table": "output", "index": output, "values": {"name": name}})
            }
            7 => {
                self.outputs[output].clone_from(&name);
                self.strands
                    .iter_mut()
                    .filter(|one| one.1 == on)
                    .for_each(|one| one.1.clone_from(&name));
                set("output", Some(output), json!({"name": name}))
            }
            8 if self.strands.iter().any(|one| one.1 != on) => {
                self.outputs.remove(output);
                self.strands.retain(|one| one.1 != on);
                json!({"op": "remove", "table": "output", "index": output})
            }
            9 => {
                let ports = [2 * step + 2, 2 * step + 3];
                self.strands.extend(ports.map(|port| (format!("f {port}"), on.clone(), pixels)));
                json!({"op": "fill", "output": on, "ports": ports, "values": {"name": "f", "pixels": pixels}})
            }
            10 => {
                self.shows += 1;
                json!({"op": "add", "table": "show", "values": {"start": "5 pm"}})
            }
            11 if self.shows > 0 => {
                self.shows -= 1;
                json!({"op": "remove", "table": "show", "index": random.below(self.shows + 1)})
            }
            12 if self.shows > 0 => {
                set("show", Some(random.below(self.shows)), json!({"start": null}))
            }
            13 => {
                json!({"op": "follow", "strands": (strand..self.strands.len()).collect::<Vec<_>>()})
            }
            _ => set("strand", Some(strand), optional),
        }
    }
}

#[test]
fn any_series_of_form_edits_leaves_a_valid_file_with_its_comments_whole() {
    for seed in 1..=150 {
        let (mut random, original) = (Random(seed), FILES[seed as usize % FILES.len()]);
        let (mut text, mut model) = (original.to_owned(), Model::read(original));
        for save in 0..8 {
            let batch: Value = (0..=random.below(3))
                .map(|edit| model.edit(&mut random, 3 * save + edit))
                .collect();
            let story = format!("seed {seed}: {batch} on\n{text}");
            text = try_edit(&text, batch).unwrap_or_else(|mistake| panic!("{mistake}: {story}"));
            assert_eq!(comments(&text), comments(original), "{story}\ngave\n{text}");
            assert_eq!(Model::read(&text), model, "{story}\ngave\n{text}");
        }
    }
}
