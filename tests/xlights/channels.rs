//! Controllers, universes and start channels.

use crate::made_up_show::*;

const ADDRESS: &str = "name universe channel universe_size ddp_channel pixels";

#[test]
fn every_form_of_start_channel_is_followed_even_forwards() {
    let networks = controller("Shed", "E131", "10.0.0.8", &[(7, 300)])
        + &controller("Roof", "E131", "10.0.0.9", &[(7, 510), (8, 510)]);
    let show = Show::new(
        &networks,
        &[
            line("after", ">number:1", 10, 1, ""),
            line("number", "301", 10, 2, ""),
            line("old after", "<after:4", 10, 3, ""),
            line("with", "@ after :7", 10, 4, ""),
            line("universe", "#8:10", 10, 5, ""),
            line("address", "#10.0.0.9:7:100", 10, 6, ""),
            line("controller", "!Roof:514", 10, 7, ""),
            line("first universe 7", "#7:1", 10, 8, ""),
        ],
    );
    let roof = show.import("Roof", &[]);
    assert_eq!(
        roof.strands("name universe channel"),
        [
            "after 7 31",
            "number 7 1",
            "old after 7 64",
            "with 7 37",
            "universe 8 10",
            "address 7 100",
            "controller 8 4"
        ]
    );
    assert_eq!(roof.warnings, "");
    assert_eq!(show.import("Shed", &[]).strands("name"), ["first universe 7"]);
}

#[test]
fn a_start_channel_that_leads_nowhere_is_named_and_the_rest_is_imported() {
    let import = import(&[
        line("good", "1", 10, 1, ""),
        line("dangling", ">gone:1", 10, 2, ""),
        line("follower", ">dangling:1", 10, 2, ""),
        line("hen", ">egg:1", 10, 3, ""),
        line("egg", "@hen:1", 10, 3, ""),
        line("self", ">self:1", 10, 4, ""),
        line("no universe", "#99:1", 10, 5, ""),
        line("no controller", "!Barn:1", 10, 5, ""),
        line("nonsense", "twelve", 10, 5, ""),
        line("zero", "0", 10, 5, ""),
        line("blank", "", 10, 5, ""),
    ]);
    assert_eq!(import.strands("name"), ["good"]);
    import.warns(&["\"dangling\"", ">gone:1", "names no model"]);
    import.warns(&["\"follower\"", "depends on"]);
    import.warns(&["\"egg\"", "circular"]);
    import.warns(&["\"hen\"", "left out"]);
    import.warns(&["\"self\"", "circular"]);
    import.warns(&["\"no universe\"", "names no universe"]);
    import.warns(&["\"no controller\"", "names no controller"]);
    import.warns(&["\"nonsense\"", "no form"]);
    import.warns(&["\"zero\"", "before channel 1"]);
    import.warns(&["\"blank\"", "no start channel"]);
}

#[test]
fn a_chain_of_references_as_long_as_the_show_is_followed() {
    let count = 50_000;
    let mut models: Vec<_> =
        (0..count).map(|n| line(&format!("m{n}"), &format!(">m{}:1", n + 1), 1, 1, "")).collect();
    models.push(line(&format!("m{count}"), "1", 1, 1, ""));
    let networks = controller("Rest", "DDP", "10.0.0.8", &[(1, 3 * count)]) + YARD;
    let import = Show::new(&networks, &models).import("Yard", &[]);
    assert_eq!(import.strands("name ddp_channel"), ["m0 150001"]);
}

#[test]
fn channels_count_through_inactive_serial_and_null_controllers() {
    let networks = r#"
        <Controller Name="Gap" Type="Null"><network NetworkType="NULL" MaxChannels="100"/></Controller>
        <Controller Name="Dimmers" Type="Serial">
            <network NetworkType="DMX" ComPort="COM3" BaudRate="250000" MaxChannels="512"/></Controller>
        <Controller Name="Spare" ActiveState="Inactive" IP="10.0.0.7">
            <network NetworkType="ArtNet" BaudRate="0" MaxChannels="510"/></Controller>"#;
    let models =
        [line("a", "!Yard:1", 5, 1, ""), line("b", "616", 5, 1, ""), line("c", "4", 5, 1, "")];
    let show = Show::new(&format!("{networks}{YARD}"), &models);
    assert_eq!(show.import("Yard", &[]).strands(ADDRESS), ["a - - - 1123 5"]);
    assert_eq!(show.import("Spare", &[]).strands(ADDRESS), ["b 0 4 - - 5"]);
    let gap = show.import("Gap", &[]);
    assert_eq!(gap.strands(ADDRESS), ["c - - - 4 5"]);
    gap.warns(&["does not receive NULL"]);
}

#[test]
fn ddp_counts_from_the_controller_unless_it_keeps_channel_numbers() {
    let networks = controller("First", "DDP", "10.0.0.8", &[(1, 3000)])
        + &controller("Second", "DDP", "10.0.0.9", &[(2, 300)]);
    let show = Show::new(&networks, &[line("a", "!Second:4", 5, 1, "")]);
    let live = show.import("Second", &[]);
    assert_eq!(live.strands("ddp_channel"), ["4"]);
    assert_says(&live.text, &["#", "--for-sequences"]);
    let for_sequences = show.import("Second", &["--for-sequences"]);
    assert_eq!(for_sequences.strands("ddp_channel"), ["3004"]);
    for_sequences.warns(&["Keep Channel Numbers"]);
}

#[test]
fn a_controller_with_universes_gets_ddp_channels_for_sequences_and_the_sync_universe() {
    let networks = controller("Shed", "E131", "10.0.0.8", &[(1, 510)])
        + &controller("Roof", "E131", "MULTICAST", &[(20, 510)])
        + r#"<e131sync universe="999"/>"#;
    let import =
        Show::new(&networks, &[line("a", "#20:4", 5, 1, "")]).import("Roof", &["--for-sequences"]);
    assert_eq!(import.strands(ADDRESS), ["a 20 4 - 514 5"]);
    assert_eq!(import.config["input"]["sacn"]["sync_universe"].as_integer(), Some(999));
}

#[test]
fn an_old_file_makes_a_controller_of_each_run_of_universes() {
    let networks = r#"
        <network NetworkType="E131" ComPort="10.0.0.9" BaudRate="1" NumUniverses="3" MaxChannels="510" Description="Tree"/>
        <network NetworkType="E131" ComPort="10.0.0.9" BaudRate="4" MaxChannels="510" Description="ignored"/>
        <network NetworkType="E131" ComPort="10.0.0.9" BaudRate="9" MaxChannels="510" Description="Tree"/>
        <network NetworkType="ArtNet" ComPort="10.0.0.9" BaudRate="10" MaxChannels="510" Enabled="No"/>"#;
    let old = r##"<model name="a" DisplayAs="Single Line" parm2="200" StartChannel="#3:1" ControllerConnection="WS2811:5"/>"##;
    let show = Show::new(networks, &[old.to_owned()]);
    let list = show.refusal(&[]);
    assert_says(&list, &["\"Tree\"", "universes 1-4", "2040 channels"]);
    assert_says(&list, &["\"Tree_1\"", "universe 9", "(2041-2550)"]);
    assert_says(&list, &["\"Unnamed\"", "Art-Net", "inactive"]);
    assert_eq!(
        show.import("Tree", &[]).strands("name port chip universe pixels"),
        ["a 5 ws2811 3 200"]
    );
}

#[test]
fn pixels_straddle_universes_of_512_channels() {
    let networks = controller("Roof", "E131", "10.0.0.9", &[(1, 512), (2, 512), (3, 512)]);
    let models = [line("a", "1", 170, 1, ""), line("b", ">a:1", 200, 1, "")];
    let import = Show::new(&networks, &models).import("Roof", &[]);
    assert_eq!(import.strands(ADDRESS), ["a 1 1 - - 170", "b 1 511 512 - 200"]);
}

#[test]
fn a_string_is_cut_where_its_universes_change_size_or_skip_a_number() {
    let networks = controller("Roof", "E131", "10.0.0.9", &[(1, 30), (2, 60), (3, 60), (9, 510)]);
    let import =
        |settings| Show::new(&networks, &[line("a", "1", 60, 1, settings)]).import("Roof", &[]);
    let forwards = import("");
    assert_eq!(forwards.strands(ADDRESS), ["a 1 1 30 - 20", "a_1 2 31 60 - 30", "a_2 9 1 - - 10"]);
    forwards.warns(&["\"a\"", "cut"]);
    let backwards = import(r#"reverse="1" nullNodes="2" endNullNodes="1""#);
    assert_eq!(
        backwards.strands("universe reverse nulls end_nulls"),
        ["9 true 2 -", "2 true - -", "1 true - 1"]
    );
}

#[test]
fn pixels_that_a_controller_never_receives_keep_their_place_as_nulls() {
    let networks = controller("Shed", "E131", "10.0.0.8", &[(1, 30)])
        + &controller("Roof", "E131", "10.0.0.9", &[(5, 31), (7, 29)]);
    let show = Show::new(&networks, &[line("a", "25", 25, 1, "")]);
    let roof = show.import("Roof", &[]);
    assert_eq!(
        roof.strands("universe channel nulls pixels end_nulls"),
        ["5 1 2 10 -", "7 3 1 9 3"]
    );
    roof.warns(&["\"a\"", "6 of its nodes stay dark"]);
}

#[test]
fn with_no_controller_or_a_wrong_one_the_controllers_are_listed() {
    let networks = controller("Roof", "E131", "10.0.0.8", &[(1, 510), (2, 510)]) + YARD;
    let show = Show::new(&networks, &[line("a", "!Yard:1", 5, 1, "")]);
    for message in [show.refusal(&[]), show.refusal(&["--controller", "Yarrd"])] {
        assert_says(&message, &["\"Roof\"", "E1.31", "10.0.0.8", "universes 1-2", "1020 channels"]);
        assert_says(&message, &["\"Yard\"", "DDP", "10.0.0.9"]);
    }
    assert_says(&show.refusal(&["--controller", "Yarrd"]), &["did you mean \"Yard\""]);
    assert_says(&show.refusal(&["--controller", "Roof"]), &["no pixels", "Roof"]);
    assert_eq!(show.import("yard", &[]).text, show.import("10.0.0.9", &[]).text);
}
