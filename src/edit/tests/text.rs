//! What an edit leaves of the text.

use serde_json::json;

use super::{NODE, config, edit};

#[test]
fn a_value_changes_in_place_and_a_new_key_goes_below_the_others() {
    let values = json!({"pixels": "1,000", "brightness": "50%"});
    let edited =
        edit(NODE, json!({"op": "set", "table": "strand", "name": "roof", "values": values}));
    assert_eq!(edited, NODE.replace("pixels = 50 ", "pixels = 1000 ") + "brightness = 50\n");
}

#[test]
fn a_value_that_is_the_same_changes_nothing_however_it_is_written() {
    let text = NODE.replace("pixels = 50", "'pixels'=5_0") + "gamma = 2.0";
    let values = json!({"pixels": "50", "gamma": 2, "reverse": null});
    assert_eq!(
        edit(&text, json!({"op": "set", "table": "strand", "index": 0, "values": values})),
        text
    );
}

#[test]
fn the_comment_of_a_removed_key_or_table_stays_where_it_was() {
    let text = format!("{NODE}gamma = 2  # too dark?\nreverse = true\n");
    let unset = json!({"op": "set", "table": "strand", "index": 0, "values": {"gamma": ""}});
    assert_eq!(edit(&text, unset), format!("{NODE}# too dark?\nreverse = true\n"));

    let add = json!({"op": "add", "table": "strand", "values": {"port": 2}});
    let remove = |index: usize| json!({"op": "remove", "table": "strand", "index": index});
    let added = edit(NODE, add);
    assert_eq!(edit(&added, remove(1)), NODE);
    assert!(
        edit(&added, remove(0)).contains("\n\n# Along the gutter.\n# counted twice\n\n[[strand]]")
    );
}

#[test]
fn an_entry_moves_with_the_comments_that_touch_it_and_others_stay() {
    let tree = "# The big one.\n[[strand]]\nname = \"tree\"\noutput = \"pico\"\nchip = \"ws2811\"\n\
                pixels = 9\nuniverse = 2\n# gamma = 2\n";
    let (top, roof) = NODE.split_at(NODE.find("# Along").unwrap());
    let text = format!("{top}{roof}\n# The garden.\n\n{tree}");
    let moved = edit(&text, json!({"op": "move", "table": "strand", "name": "tree", "to": 0}));
    assert_eq!(moved, format!("{top}{tree}\n# The garden.\n\n{roof}"));
}

#[test]
fn a_table_is_edited_in_the_form_that_it_is_written_in() {
    let set = json!({"op": "set", "table": "input.sacn", "values": {"port": 6000}});
    for (before, after) in [
        ("input.sacn.enabled = true\n", "input.sacn.enabled = true\ninput.sacn.port = 6000\n"),
        ("input = { sacn = { port = 1 } } # x\n", "input = { sacn = { port = 6000 } } # x\n"),
        ("input = {}\n", "input = { sacn = { port = 6000 } }\n"),
        ("[input]\nsacn.port = 1\n", "[input]\nsacn.port = 6000\n"),
        ("[ input . 'sacn' ] # x\n", "[ input . 'sacn' ] # x\nport = 6000\n"),
    ] {
        assert_eq!(edit(&format!("{before}\n{NODE}"), set.clone()), format!("{after}\n{NODE}"));
    }
    assert_eq!(
        edit(NODE, set),
        NODE.replacen("[[output]]", "[input.sacn]\nport = 6000\n\n[[output]]", 1)
    );
}

#[test]
fn a_lone_show_becomes_a_list_only_when_there_is_a_second() {
    let text = format!("{NODE}\n[show]  # evenings\nstart = \"17:00\"\nend = \"22:00\"\n");
    let set = json!({"op": "set", "table": "show", "index": 0, "values": {"end": "23:00"}});
    assert_eq!(edit(&text, set), text.replace("22:00", "23:00"));
    let two = edit(&text, json!({"op": "add", "table": "show", "values": {"start": "06:00"}}));
    assert_eq!(two, text.replace("[show]", "[[show]]") + "\n[[show]]\nstart = \"06:00\"\n");
    assert_eq!(config(&two).shows.len(), 2);
}

#[test]
fn a_name_stays_text() {
    let name = "a\"] # [[strand]] \\ é";
    let edited =
        edit(NODE, json!({"op": "set", "table": "output", "index": 0, "values": {"name": name}}));
    assert_eq!(config(&edited).outputs[0].name, name);
    let again = edit(&edited, json!({"op": "copy", "table": "strand", "index": 0}));
    assert_eq!(config(&again).outputs[0].strands.len(), 2);
}
