//! Ports, chains, chips and port settings.

use crate::made_up_show::*;

fn tree(strings: u32, connection: &str) -> String {
    model("Tree", "1", &format!(r#"DisplayAs="Tree 360" parm1="{strings}" parm2="10""#), connection)
}

#[test]
fn each_string_is_a_strand_on_the_next_port_of_one_virtual_output() {
    let import = import(&[tree(3, r#"Port="15""#)]);
    assert_eq!(import.strands("name port"), ["Tree #1 15", "Tree #2 16", "Tree #3 17"]);
    assert_eq!(import.rows("output", "type"), ["virtual"]);
    assert_says(&import.text, &["#", "--output pico", "sixteen"]);
}

#[test]
fn a_port_is_chained_by_start_channel_not_by_the_order_of_the_file() {
    let import = import(&[
        line("far", "61", 5, 1, ""),
        line("other", "31", 5, 2, ""),
        line("near", "1", 5, 1, ""),
    ]);
    assert_eq!(import.strands("name port"), ["near 1", "far 1", "other 2"]);
}

#[test]
fn of_two_overlapping_models_the_earlier_is_kept_or_the_longer_on_a_tie() {
    let import = import(&[
        line("late", "4", 50, 1, ""),
        line("early", "1", 5, 1, ""),
        line("short", "301", 5, 2, ""),
        line("long", "301", 6, 2, ""),
        line("mirror", "301", 6, 3, ""),
    ]);
    assert_eq!(import.strands("name"), ["early", "long", "mirror"]);
    import.warns(&["\"late\"", "overlaps \"early\""]);
    import.warns(&["\"short\"", "overlaps \"long\""]);
}

#[test]
fn port_settings_carry_over_in_both_spellings() {
    let old = r#"nullNodes="2" endNullNodes="3" reverse="1" groupCount="4" zigZag="8" colorOrder="GRB" brightness="30" gamma="2.2""#;
    let new = r#"Reverse="1" ZigZag="5" Brightness="0" gamma="1,8""#;
    let import = import(&[
        line("old", "1", 10, 1, old),
        line("new", "31", 10, 2, new),
        line("plain", "61", 10, 3, ""),
    ]);
    assert_eq!(
        import.strands("pixels nulls end_nulls reverse group zigzag order brightness gamma"),
        ["40 2 3 true 4 8 GRB 30 2.2", "10 - - true - 5 RGB 0 1.8", "10 - - - - - RGB - -"]
    );
}

#[test]
fn the_order_that_xlights_already_sends_is_not_applied_again() {
    let nodes = |kind| format!(r#"DisplayAs="Single Line" parm2="5" StringType="{kind} Nodes""#);
    let import = import(&[
        model("a", "1", &nodes("GRB"), r#"Port="1" Protocol="WS2812B""#),
        model("b", "101", &nodes("WRGB"), r#"Port="2""#),
        model("c", "201", &nodes("RGBW"), r#"Port="3" Protocol="sk6812rgbw" colorOrder="GRB""#),
        model("d", "301", &nodes("RGB"), r#"Port="4" Protocol="gece""#),
    ]);
    assert_eq!(
        import.strands("chip order"),
        ["ws2812b RGB", "sk6812-rgbw RGBW", "sk6812-rgbw GRBW", "ge BGR"]
    );
    import.warns(&["\"b\"", "sk6812-rgbw"]);
}

#[test]
fn the_controllers_defaults_apply_only_under_full_control() {
    let models = [line("default", "1", 5, 1, ""), line("own", "31", 5, 2, r#"brightness="100""#)];
    let levels = |full: &str| {
        let attributes = format!(
            r#"FullxLightsControl="{full}" DefaultBrightnessUnderFullControl="40" DefaultGammaUnderFullControl="2" Name"#
        );
        Show::new(&YARD.replace("Name", &attributes), &models)
            .import("Yard", &[])
            .strands("brightness gamma")
    };
    assert_eq!(levels("TRUE"), ["40 2.0", "- 2.0"]);
    assert_eq!(levels("FALSE"), ["- -", "- -"]);
}

#[test]
fn a_model_that_continues_another_inherits_its_look_where_an_upload_would() {
    let models = [
        line("first", "1", 5, 1, r#"brightness="30" colorOrder="BRG" groupCount="2""#),
        line("second", ">first:1", 5, 1, ""),
        line("after a gap", ">second:4", 5, 1, ""),
    ];
    let from = |vendor: &str| {
        Show::new(&YARD.replace("Name", &format!(r#"Vendor="{vendor}" Name"#)), &models)
            .import("Yard", &[])
    };
    let falcon = from("Falcon");
    assert_eq!(falcon.strands("brightness order pixels"), ["30 BRG 10", "30 BRG 10", "- RGB 5"]);
    falcon.warns(&["\"second\"", "\"first\"", "brightness, colour order, grouping"]);
    assert_eq!(from("FPP").strands("brightness order pixels"), ["30 BRG 10", "- RGB 5", "- RGB 5"]);
}

#[test]
fn smart_remotes_are_chained_in_order_with_a_warning() {
    let import = import(&[
        line("on B", "1", 5, 1, r#"SmartRemote="2""#),
        line("on A", "31", 5, 1, r#"SmartRemote="1""#),
    ]);
    assert_eq!(import.strands("name port"), ["on A 1", "on B 1"]);
    import.warns(&["port 1", "smart remotes (A, B)"]);
}

#[test]
fn strings_cascade_over_smart_remotes_by_port_or_by_bank() {
    let sockets = |strings, connection: &str| {
        let import =
            import(&[tree(strings, &format!(r#"SmartRemote="1" SRMaxCascade="2" {connection}"#))]);
        import.strands("name port").join(", ").replace("Tree ", "")
    };
    assert_eq!(sockets(5, r#"Port="3" SRCascadeOnPort="TRUE""#), "#1 3, #2 3, #3 4, #4 4, #5 5");
    assert_eq!(sockets(8, r#"Port="3""#), "#3 1, #4 2, #1 3, #5 3, #2 4, #6 4, #7 5, #8 6");
}

#[test]
fn strings_that_share_a_port_have_its_nulls_once() {
    let import = import(&[tree(4, r#"Port="1" ts="2" nullNodes="1" endNullNodes="2""#)]);
    assert_eq!(
        import.strands("ddp_channel port nulls end_nulls"),
        ["1 1 1 -", "31 1 - 2", "61 2 1 -", "91 2 - 2"]
    );
}

#[test]
fn each_string_belongs_to_the_controller_that_it_starts_on() {
    let networks = controller("Left", "DDP", "10.0.0.7", &[(1, 60)])
        + &controller("Right", "DDP", "10.0.0.8", &[(2, 60)]);
    let show = Show::new(&networks, &[tree(4, r#"Port="1""#)]);
    assert_eq!(show.import("Left", &[]).strands("name port"), ["Tree #1 1", "Tree #2 2"]);
    assert_eq!(
        show.import("Right", &[]).strands("name port ddp_channel"),
        ["Tree #3 3 1", "Tree #4 4 31"]
    );
}

#[test]
fn single_colour_lights_share_the_outputs_of_a_chip() {
    let bulb = |name, start| {
        model(
            name,
            start,
            r#"DisplayAs="Single Line" StringType="Single Color White""#,
            r#"Port="1""#,
        )
    };
    let import =
        import(&[bulb("a", "1"), bulb("b", "2"), bulb("c", "3"), line("pixels", "4", 5, 1, "")]);
    assert_eq!(import.strands("name ddp_channel pixels"), ["a 1 1", "pixels 4 5"]);
    import.warns(&["\"c\"", "shares a pixel", "\"a\""]);
}

#[test]
fn an_unknown_chip_is_named_until_the_user_says_what_it_is() {
    let models = [
        line("known", "1", 5, 1, r#"Protocol="ucs1903""#),
        line("strange", "31", 5, 2, r#"Protocol="tls3001""#),
        line("dimmer", "61", 5, 3, r#"Protocol="Renard""#),
        line("unsaid", "91", 5, 4, r#"Protocol="""#),
        line("loose", "121", 5, 0, ""),
        line("mixed", "151", 5, 1, r#"Protocol="ws2815""#),
    ];
    let show = Show::new(YARD, &models);
    let plain = show.import("Yard", &[]);
    assert_eq!(plain.strands("name chip"), ["known ws2811", "mixed ws2811", "unsaid ws2811"]);
    plain.warns(&["\"strange\"", "tls3001", "--chip"]);
    plain.warns(&["\"dimmer\"", "renard"]);
    plain.warns(&["\"unsaid\"", "ws2811 is assumed"]);
    plain.warns(&["\"loose\"", "no port"]);
    plain.warns(&["\"mixed\"", "ws2815", "port 1"]);
    let told = show.import("Yard", &["--chip", "WS2813"]);
    assert_eq!(told.strands("name chip")[2..], ["strange ws2813", "unsaid ws2813"]);
}

#[test]
fn a_show_with_no_ports_gets_one_for_each_string_and_says_so() {
    let import = import(&[line("last", "301", 5, 0, ""), tree(2, "")]);
    assert_eq!(import.strands("name port"), ["Tree #1 1", "Tree #2 2", "last 3"]);
    import.warns(&["no model on this controller has a port"]);
}

#[test]
fn ports_go_sixteen_to_a_pico() {
    let show = Show::new(YARD, &[tree(2, r#"Port="16""#), line("far", "301", 5, 50, "")]);
    let picos = show.import("Yard", &["--output", "pico"]);
    assert_eq!(picos.strands("output port"), ["pico-1 16", "pico-2 1", "pico-4 2"]);
    assert_eq!(
        picos.rows("output", "type model device"),
        ["board pico /dev/ttyACM0", "board pico /dev/ttyACM1", "board pico /dev/ttyACM2"]
    );
    let megas = show.import("Yard", &["--output", "mega2560"]);
    assert_eq!(megas.strands("output port"), ["mega2560-1 16", "mega2560-1 17", "mega2560-2 2"]);
    assert_says(
        &show.refusal(&["--controller", "Yard", "--output", "spi"]),
        &["one port", "uses 3"],
    );
}

#[test]
fn a_clocked_chip_gets_a_free_clock_port_on_a_board_and_none_on_spi() {
    let clocked = |name, port| line(name, "1", 5, port, r#"Protocol="ws2801""#);
    let uno =
        Show::new(YARD, &[clocked("a", 1), clocked("b", 18)]).import("Yard", &["--output", "uno"]);
    assert_eq!(uno.strands("port clock_port"), ["1 17", "18 16"]);
    let spi = Show::new(YARD, &[clocked("a", 16)]).import("Yard", &["--output", "spi"]);
    assert_eq!(spi.strands("output port clock_port"), ["spi0 1 -"]);
}

#[test]
fn wiring_that_a_node_cannot_drive_is_refused_not_printed() {
    let show = Show::new(YARD, &[line("a", "1", 70, 1, r#"Protocol="gece""#)]);
    assert_says(&show.refusal(&["--controller", "Yard"]), &["70 GE bulbs"]);
}

#[test]
fn every_name_that_xlights_has_for_a_ws2811_is_taken() {
    let names = "apa104 apa106 cs8812 ge8822 gs8202 gs8206 gs8208 ink1002 ink1003 lb1908 lpd1882 \
        lx1203 p9883 pl9823 sk6813 sk6822 sm16703 sm16711 sm16712 tm1803 tm1804 tm1809 tm1812 tm1914 \
        ucs1903 ucs1904 ucs1909 ucs1912 ucs2903 ucs2909 ucs2912 ucs9812 ws2818 tm18xx ws281x \
        ws2811v1.4 gs820x gs8206/8";
    let on_its_own_port = |(name, port)| line(name, "1", 5, port, &format!(r#"Protocol="{name}""#));
    let models: Vec<_> = names.split(' ').zip(1..).map(on_its_own_port).collect();
    let import = import(&models);
    assert_eq!(import.strands("chip"), vec!["ws2811"; models.len()]);
    assert_eq!(import.warnings, "");
}

#[test]
fn a_controller_of_led_panels_is_named_as_one_and_left_out() {
    let panel = |connection| {
        model("P5", "1", r#"DisplayAs="Horiz Matrix" parm1="224" parm2="128""#, connection)
    };
    for kind in ["LED Panels", "Octoscroller", "Pi4/Pi5 Virtual Matrix"] {
        let networks = YARD.replace("Name", &format!(r#"Vendor="FPP" Model="{kind}" Name"#));
        let show = Show::new(&networks, &[panel(r#"Protocol="""#)]);
        let message = show.refusal(&["--controller", "Yard", "--output", "pico"]);
        assert_says(&message, &["\"Yard\" is left out", "LED panel", kind]);
    }
    let beside_pixels =
        import(&[panel(r#"Port="1" Protocol="LED Panel Matrix""#), line("a", "100000", 5, 1, "")]);
    assert_eq!(beside_pixels.strands("name"), ["a"]);
    beside_pixels.warns(&["\"P5\" is left out", "led panel"]);
}

#[test]
fn ports_go_on_one_hat_that_has_enough_of_them() {
    let on_port = |port, options: &[&str]| {
        let show = Show::new(YARD, &[line("a", "1", 5, port, "")]);
        show.import("Yard", &[&["--output", "dpi"], options].concat())
    };
    let guessed = on_port(24, &[]);
    assert_eq!(guessed.rows("output", "type hat"), ["dpi dpipixels-24"]);
    guessed.warns(&["dpipixels-24", "--hat"]);
    assert_eq!(on_port(48, &[]).strands("output port"), ["dpi 48"]);
    let named = on_port(2, &["--hat", "pihat"]);
    assert_eq!(
        (named.rows("output", "hat"), named.warnings),
        (vec!["pihat".to_owned()], String::new())
    );
}
