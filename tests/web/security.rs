//! Who may do what, and keeping the token secret.

use std::io::Write;
use std::net::{SocketAddr, TcpStream};
use std::time::Instant;

use kit::Node;
use kit::node::Machine;
use serde_json::json;
use socket2::{Domain, Socket, Type};

use crate::http::{Answer, PORT, as_owner, bearer, connect, get, head, put, send, status_when};
use crate::{TOKEN, edit, saved, set, strand, with_token};

const CHANGES: [&str; 4] =
    ["PUT /api/config", "POST /api/test", "DELETE /api/test", "GET /api/auth"];
const READS: [&str; 9] = [
    "/",
    "/api/config",
    "/api/status",
    "/api/pixels",
    "/metrics",
    "/api/settings",
    "/api/log",
    "/api/history",
    "/api/doctor",
];
/// The end of the token, which no spelling below escapes.
const TELLTALE: &str = "same-42";

/// In any answer, even to the owner, or in the log.
#[track_caller]
fn assert_never_shown(node: &Node, secret: &str) {
    let history = as_owner("GET /api/history", "").json();
    let versions = history["versions"]
        .as_array()
        .unwrap()
        .iter()
        .map(|one| format!("/api/history/{}", one["id"]));
    for path in
        READS.map(String::from).into_iter().chain(versions).chain(["/api/config/broken".into()])
    {
        let answer = as_owner(&format!("GET {path}"), "");
        assert!(answer.status == 200 || path.ends_with("broken"), "{path}");
        assert!(!(answer.text() + &answer.head).contains(secret), "{path}: {}", answer.text());
    }
    assert!(!node.log().contains(secret), "{}", node.log());
}

#[test]
fn every_change_needs_the_whole_token() {
    let node = Node::start(&with_token(""));
    let wrong = ["", "open", &format!("{TOKEN}0"), "<hidden>"].map(bearer);
    let elsewhere = [format!("Cookie: token={TOKEN}"), format!("Authorization: Basic {TOKEN}")];
    for header in wrong.iter().chain(&elsewhere) {
        for request in CHANGES {
            let answer = send(request, &[header], strand("reverse = true")).expect(401);
            assert_eq!(answer.header("www-authenticate"), Some("Bearer"));
        }
    }
    assert_eq!(saved(&node, "config.toml"), with_token(""));
    send("GET /api/auth", &[&format!("authorization: bearer {TOKEN}")], "").expect(204);
}

#[test]
fn with_no_token_the_node_is_read_only_even_from_a_backup_copied_into_place() {
    for web in ["", "[web]\ntoken = \"<hidden>\""] {
        let node = Node::start(&(strand("") + web));
        node.wait_for_log("the web page is at http://127.0.0.1:8080/ (read-only");
        assert_eq!(get("/api/status").json()["read_only"], true);
        for (request, token) in CHANGES.into_iter().zip(["", "<hidden>"].into_iter().cycle()) {
            send(request, &[&bearer(token)], "").expect(403).saying("set `token` under [web]");
        }
    }
}

#[test]
fn the_built_in_example_says_how_to_get_a_file() {
    let machine = Machine::new("");
    std::fs::remove_file(machine.path("config.toml")).unwrap();
    let node = machine.start();
    put(get("/api/config").body).expect(403).saying("built-in example");
    assert!(!node.machine.path("config.toml").exists());
}

#[test]
fn the_token_is_never_served_however_it_is_spelt_and_a_backup_restores_it_exactly() {
    let node = Node::start(&with_token(""));
    for web in [
        format!("web.token = '{TOKEN}'"),
        format!("web = {{ enabled = true, token = \"{TOKEN}\" }}"),
        format!("[web]\n\"tok\\u0065n\" = \"\"\"\n{TOKEN}\n\"\"\""),
        "[web]\ntoken = \"\"\"open-\\\n   sésame-42\"\"\"".to_owned(),
        "[web]\ntoken = \"open-s\\u00e9same-42\"".to_owned(),
        format!(
            "# curl -H 'Authorization: Bearer {TOKEN}'\n['web'] #{TOKEN}\ntoken=\"{TOKEN}\"#{TOKEN}"
        ),
    ] {
        let config = format!("{web}\n[node]\nname = \"No. #1\" # {TOKEN}\n{}", strand(""));
        node.reload(&config);
        assert_never_shown(&node, TELLTALE);
        put(get("/api/config").text() + "# more\n").expect(200);
        assert_eq!(saved(&node, "config.toml"), config + "# more\n");
    }
    assert!(!node.log().contains(TELLTALE));
}

#[test]
fn saving_text_with_no_token_keeps_the_token() {
    let node = Node::start(&with_token(""));
    for web in [
        "",
        "[web]",
        "[ web ] # the page\nenabled = true",
        "web = {}",
        "web = { enabled = true }",
        "web.enabled = true",
        "\"web\" . enabled = true",
    ] {
        put(format!("{web}\n{}", strand(""))).expect(200);
        node.reload(&saved(&node, "config.toml"));
        as_owner("GET /api/auth", "").expect(204);
        assert_eq!(get("/api/status").json()["findings"], serde_json::json!([]), "{web}");
    }
}

#[test]
fn a_new_token_takes_over_at_once() {
    let _node = Node::start(&with_token(""));
    put(with_token("").replace(TOKEN, "a new secret")).expect(200).saying("token has changed");
    as_owner("GET /api/auth", "").expect(401);
    send("GET /api/auth", &[&bearer("a new secret")], "").expect(204);
}

#[test]
fn a_mistake_on_the_tokens_line_does_not_give_it_away() {
    let node = Node::start(&with_token(""));
    for web in [
        format!("[web]\ntoken = \"{TOKEN}"),
        format!("[web]\ntoken = {TOKEN}"),
        format!("[web]\ntokn = \"{TOKEN}\""),
        format!("[web]\ntoken = \"{TOKEN}\"\ntoken = \"{TOKEN}\""),
        format!("web = {{ token = \"{TOKEN}\", listen = 80 }}"),
    ] {
        let config = format!("{web}\n{}", strand(""));
        assert!(!put(&config).expect(400).text().contains(TELLTALE));
        node.reload(&config);
        let status = status_when(|status| status["findings"][0]["kind"] == "reload_refused");
        assert!(!status.to_string().contains(TELLTALE), "{status}");
    }
    assert!(!node.log().contains(TELLTALE));
}

#[test]
fn a_token_that_is_pasted_in_the_wrong_place_is_not_repeated_in_the_error() {
    let node = Node::start(&with_token(""));
    let as_chip = |text: String| text.replace("ws2801", TOKEN);
    // With no [web] table, only the running node knows that it is the token.
    for config in
        [as_chip(with_token("")), as_chip(strand("")), with_token(&format!("\"{TOKEN}\" = 1"))]
    {
        let refusal = put(&config).expect(400).text();
        assert!(!refusal.contains(TELLTALE), "{refusal}");
        node.reload(&config);
        get("/api/status").saying("reload_refused");
        assert_never_shown(&node, TELLTALE);
    }
    for values in [json!({"chip": TOKEN}), json!({"output": TOKEN}), json!({TOKEN: 1})] {
        let refusal = edit(json!([set(values)])).expect(400).text();
        assert!(!refusal.contains(TELLTALE), "{refusal}");
    }
}

#[test]
fn a_token_that_is_commented_out_is_hidden_too_and_a_backup_restores_it() {
    let node = Node::start(&with_token(""));
    for comments in [
        "# token = \"last-years-7\"",
        "#token='last-years-7' # or was it\n# token = \"last-years-7b\"",
        "## TOKEN: last-years-7\n# curl -H 'Authorization: Bearer last-years-7'",
        "# web = { \"token\" = \"a\\\"last-years-7\" }",
        "# token = “last-years-7”",
    ] {
        let config = format!("{}{comments}\n", with_token(""));
        node.reload(&config);
        assert_never_shown(&node, "years-7");
        put(get("/api/config").text() + "# more\n").expect(200);
        assert_eq!(saved(&node, "config.toml"), config + "# more\n");
    }
    node.reload(&format!("{}[web]\n# token = \"last-years-7\"", strand("")));
    assert!(!get("/api/config").text().contains("years-7"));
}

#[test]
fn wrong_tokens_are_slowed_even_many_at_once_and_the_owner_is_not_kept_waiting() {
    let node = Node::start(&with_token(""));
    let start = Instant::now();
    let guess = |number: usize| {
        let mut stream = connect(PORT);
        stream
            .write_all(head("GET /api/auth", &[&bearer(&format!("guess {number}"))], 0).as_bytes())
            .unwrap();
        stream
    };
    let mut guesses: Vec<TcpStream> = (0..50).map(guess).collect();
    node.wait_for_log("127.0.0.1 has sent many wrong tokens");

    let other_machine = Socket::new(Domain::IPV4, Type::STREAM, None).unwrap();
    other_machine.bind(&SocketAddr::from(([127, 0, 0, 2], 0)).into()).unwrap();
    other_machine.connect(&SocketAddr::from(([127, 0, 0, 1], PORT)).into()).unwrap();
    let mut owner = TcpStream::from(other_machine);
    owner.write_all(head("GET /api/auth", &[&bearer(TOKEN)], 0).as_bytes()).unwrap();
    Answer::read(&mut owner).expect(204);

    guesses.retain(|guess| guess.set_nonblocking(true).is_ok() && guess.peek(&mut [0]).is_ok());
    assert!(
        guesses.len() < 50 && guesses.len() as u64 <= 6 + start.elapsed().as_secs(),
        "{}",
        guesses.len()
    );
}

#[test]
fn a_public_name_is_answered_only_if_the_configuration_lists_it() {
    let node = Node::start(&with_token(""));
    let ask = |host: &str| send("GET /api/config", &[&format!("Host: {host}")], "");
    for host in ["localhost:8080", "10.0.0.5", "[::1]:8080", "pi", "Pi.Local.:8080", "pi.home.arpa"]
    {
        ask(host).expect(200);
    }
    for host in ["lights.example.com:8080", "127.0.0.1.example.com", "pi.local.example.com", "a b"]
    {
        ask(host).expect(403).saying("under [web]");
    }
    node.reload(&(with_token("") + "hosts = [\"Lights.example.com\"]"));
    ask("lights.example.com:8080").expect(200);
    put(with_token("") + "hosts = [\"http://x.example\"]").expect(400).saying("name alone");
}

#[test]
fn no_answer_allows_another_origin_or_a_frame() {
    let _node = Node::start(&with_token(""));
    for request in ["GET /", "GET /api/status", "OPTIONS /api/config", "GET /nothing"] {
        let headers = ["Origin: http://other.example", "Access-Control-Request-Method: PUT"];
        let answer = send(request, &headers, "");
        assert!(!answer.head.contains("access-control"), "{}", answer.head);
        let policy = answer.header("content-security-policy").unwrap();
        assert!(policy.contains("default-src 'none'") && policy.contains("frame-ancestors 'none'"));
    }
}
