//! How many strings and nodes each type of model has.

use crate::made_up_show::*;

/// Each case is a model's attributes, its strands as "ddp_channel pixels", and the channel at
/// which a model that follows it begins.
fn assert_counts(cases: &[(&str, &[&str], u32)]) {
    for &(attributes, strands, next) in cases {
        let attributes = attributes.replace('\'', "\"");
        let import =
            import(&[model("m", "1", &attributes, r#"Port="1""#), line("next", ">m:1", 1, 99, "")]);
        let next = format!("{next} 1");
        assert_eq!(
            import.strands("ddp_channel pixels"),
            [strands, &[&next]].concat(),
            "{attributes}"
        );
    }
}

#[test]
fn lines_and_their_like_have_so_many_nodes_on_each_string() {
    for kind in ["Single Line", "Circle", "Star", "Wreath", "Icicles"] {
        let old = format!("DisplayAs='{kind}' parm1='2' parm2='10' parm3='3'");
        let new = format!("{old} NumStrings='1' NodesPerString='7'");
        assert_counts(&[(&old, &["1 10", "31 10"], 61), (&new, &["1 7"], 22)]);
    }
}

#[test]
fn a_matrix_drops_the_nodes_that_fill_no_strand_but_not_their_channels() {
    for kind in ["Matrix", "Vert Matrix", "Horiz Matrix", "Tree", "Tree 360", "Tree Flat", "Sphere"]
    {
        assert_counts(&[(
            &format!("DisplayAs='{kind}' parm1='2' parm2='50' parm3='4'"),
            &["1 48", "151 48"],
            295,
        )]);
    }
    assert_counts(&[(
        "DisplayAs='Matrix' NumStrings='2' NodesPerString='9' StrandsPerString='3'",
        &["1 9", "28 9"],
        55,
    )]);
}

#[test]
fn shaped_models_are_counted_by_their_old_and_new_attributes() {
    assert_counts(&[
        ("DisplayAs='Spinner' parm1='2' parm2='5' parm3='3'", &["1 15", "46 15"], 91),
        ("DisplayAs='Spinner' NodesPerArm='4' ArmsPerString='2'", &["1 8"], 25),
        ("DisplayAs='Arches' parm1='3' parm2='10' parm3='2' LayerSizes=''", &["1 30"], 91),
        ("DisplayAs='Arches' NumArches='3' NodesPerArch='10' LayerSizes='4,6'", &["1 10"], 31),
        ("DisplayAs='Candy Canes' parm1='3' parm2='6' parm3='2'", &["1 18"], 55),
        ("DisplayAs='Candy Canes' NumCanes='2' NodesPerCane='6'", &["1 12"], 37),
        ("DisplayAs='Window Frame' parm1='5' parm2='3' parm3='4'", &["1 15"], 46),
        ("DisplayAs='Window Frame' TopNodes='5' SideNodes='3' BottomNodes='0'", &["1 11"], 34),
        ("DisplayAs='Cube' parm1='2' parm2='3' parm3='4' Strings='2'", &["1 12", "37 12"], 73),
        ("DisplayAs='Cube' CubeWidth='2' CubeHeight='2' CubeDepth='2'", &["1 8"], 25),
        ("DisplayAs='MultiPoint' NumPoints='7'", &["1 7"], 22),
        ("DisplayAs='Image'", &["1 1"], 4),
        ("DisplayAs='Channel Block' parm1='6'", &["1 2"], 7),
        ("DisplayAs='Channel Block' NumChannels='4'", &["1 2"], 5),
    ]);
}

#[test]
fn a_poly_line_counts_its_segments_and_drops() {
    assert_counts(&[
        ("DisplayAs='Poly Line' parm1='1' parm2='20'", &["1 20"], 61),
        ("DisplayAs='Poly Line' parm2='99' Seg1='4' Seg2='3'", &["1 7"], 22),
        ("DisplayAs='Poly Line' Seg1='4' Seg2='3' Seg3='9' NumPoints='3'", &["1 7"], 22),
        ("DisplayAs='Poly Line' Seg1='2' Seg2='3' DropPattern='3,-4'", &["1 17"], 52),
        ("DisplayAs='Poly Line' parm2='8' DropPattern='3,4'", &["1 10"], 31),
        ("DisplayAs='Poly Line' NodesPerString='10' PolyStrings='3'", &["1 3", "10 3", "19 4"], 31),
        (
            "DisplayAs='Poly Line' parm2='10' PolyStrings='2' PolyNode1='1' PolyNode2='8'",
            &["1 7", "22 3"],
            31,
        ),
    ]);
}

#[test]
fn a_custom_model_runs_to_its_highest_node() {
    assert_counts(&[
        ("DisplayAs='Custom' parm1='3' parm2='2' CustomModel='1,,2;,7,2|,,4;,,'", &["1 7"], 22),
        (
            "DisplayAs='Custom' CustomModel='1,2' CustomModelCompressed='1,0,90;5,80,1,70'",
            &["1 5"],
            16,
        ),
        ("DisplayAs='Custom' CustomModel='1,10' CustomStrings='2'", &["1 5", "16 5"], 31),
        (
            "DisplayAs='Custom' CustomModel='1,10' CustomStrings='2' NodeStart1='4' NodeStart2='1'",
            &["10 7", "1 3"],
            31,
        ),
        (
            "DisplayAs='Custom' CustomModel='1,10' CustomStrings='2' String1='1' String2='9'",
            &["1 8", "25 2"],
            31,
        ),
        (
            "DisplayAs='Custom' CustomModel='1,10' CustomStrings='2' Advanced='1' String1='1' String2='7'",
            &["1 2", "7 8"],
            31,
        ),
    ]);
}

#[test]
fn each_string_type_takes_its_number_of_channels() {
    for (kind, pixels, next) in [
        ("GRB Nodes", "1 12", 37),
        ("GRBW Nodes", "1 12", 49),
        ("WRGB Nodes", "1 12", 49),
        ("RGBWW Nodes", "1 20", 61),
        ("Node Single Color", "1 4", 13),
        ("3 Channel RGB", "1 1", 4),
        ("4 Channel RGBW", "1 1", 5),
        ("4 Channel WRGB", "1 1", 5),
        ("Single Color Red", "1 1", 2),
        ("Strobes", "1 1", 2),
    ] {
        assert_counts(&[(
            &format!("DisplayAs='Single Line' parm2='12' StringType='{kind}'"),
            &[pixels],
            next,
        )]);
    }
    assert_counts(&[
        (
            "DisplayAs='Tree 360' parm1='2' parm2='50' StringType='3 Channel RGB'",
            &["1 1", "4 1"],
            7,
        ),
        ("DisplayAs='Candy Canes' parm1='3' parm2='9' StringType='3 Channel RGB'", &["1 3"], 10),
    ]);
}

#[test]
fn strings_with_their_own_start_channels_lie_where_they_say() {
    assert_counts(&[
        (
            "DisplayAs='Matrix' parm1='3' parm2='5' Advanced='1' String1='100' String2='!Yard:1' String3='@m:31'",
            &["100 5", "1 5", "130 5"],
            145,
        ),
        (
            "DisplayAs='Matrix' parm1='2' parm2='5' Advanced='0' String1='100' String2='200'",
            &["1 5", "16 5"],
            31,
        ),
        (
            "DisplayAs='Arches' parm1='3' parm2='5' Advanced='1' String1='1' String2='16' String3='61'",
            &["1 10", "61 5"],
            76,
        ),
    ]);
}

#[test]
fn what_is_not_understood_is_named_and_never_guessed() {
    let import = import(&[
        model("Head", "1", r#"DisplayAs="DmxMovingHead" parm1="14""#, r#"Port="1" Protocol="dmx""#),
        line("after head", ">Head:1", 5, 1, ""),
        model("Blob", "100", r#"DisplayAs="Hologram" parm2="5""#, r#"Port="2""#),
        line("after blob", ">Blob:1", 5, 2, ""),
        line("past blob", "@Blob:61", 5, 2, ""),
        model("Odd", "200", r#"DisplayAs="Star" StringType="Lasers""#, r#"Port="3""#),
        model("Typo", "300", r#"DisplayAs="Star" parm2="5O""#, r#"Port="3""#),
        model(
            "Vast",
            "400",
            r#"DisplayAs="Cube" parm1="4000000000" parm2="4000000000" parm3="9""#,
            r#"Port="3""#,
        ),
    ]);
    assert_eq!(import.strands("name ddp_channel"), ["after head 15", "past blob 160"]);
    import.warns(&["\"Head\"", "DMX fixture"]);
    import.warns(&["\"Blob\"", "Hologram"]);
    import.warns(&["\"Blob\"", "port 2", "nulls"]);
    import.warns(&["\"after blob\"", "size is unknown"]);
    import.warns(&["\"Odd\"", "Lasers"]);
    import.warns(&["\"Typo\"", "parm2", "5O"]);
    import.warns(&["\"Vast\"", "nodes"]);
}

#[test]
fn groups_and_submodels_are_not_strands() {
    let show = Show::new(YARD, &[]);
    let star = line(" Star ", "1", 5, 1, "")
        .replace("</model>", r#"<subModel name="Tip" line0="1"/></model>"#);
    show.write_layout(format!(
        r#"<xrgb><models>{star}<model name="All" DisplayAs="ModelGroup"/></models>
        <modelGroups><modelGroup name="Yard" models="Star"/></modelGroups>
        <views><view><model name="Star"/></view></views></xrgb>"#
    ));
    let import = show.import("Yard", &[]);
    assert_eq!((import.strands("name"), import.warnings.as_str()), (vec!["Star".to_owned()], ""));
}
