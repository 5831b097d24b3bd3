//! Holds docs/openapi.json to the routes in the source, and to what a running node answers.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::LazyLock;

use kit::Node;
use kit::net::{Console, SACN};
use kit::packet::sacn;
use serde_json::Value;

use crate::http::{Answer, PORT, as_owner, get, send_to, status_when};
use crate::with_token;

static API: LazyLock<Value> = LazyLock::new(|| {
    serde_json::from_slice(&std::fs::read(kit::repo("docs/openapi.json")).unwrap()).unwrap()
});

fn paths() -> impl Iterator<Item = (&'static String, &'static Value)> {
    API["paths"].as_object().unwrap().iter()
}

fn routes_in(path: &Path) -> Vec<String> {
    if let Ok(folder) = std::fs::read_dir(path) {
        return folder.flat_map(|entry| routes_in(&entry.unwrap().path())).collect();
    }
    let source = String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned();
    let quoted =
        source.split(".route(").skip(1).filter_map(|rest| rest.trim_start().strip_prefix('"'));
    quoted.map(|rest| rest[..rest.find('"').unwrap()].to_owned()).collect()
}

fn resolve(item: &Value) -> &Value {
    item["$ref"].as_str().map_or(item, |target| API.pointer(&target[1..]).unwrap())
}

/// Stricter than JSON Schema in one way: an object may have no field that its schema leaves out.
fn check(value: &Value, schema: &Value, at: &str) -> Result<(), String> {
    let schema = resolve(schema);
    if let Some(choices) = schema["anyOf"].as_array() {
        let errors: Vec<_> = choices.iter().filter_map(|one| check(value, one, at).err()).collect();
        return if errors.len() < choices.len() { Ok(()) } else { Err(errors.join(", and ")) };
    }
    let is_of = |kind: &Value| match kind.as_str().unwrap() {
        "string" => value.is_string(),
        "integer" => value.is_i64(),
        "number" => value.is_number(),
        "boolean" => value.is_boolean(),
        "object" => value.is_object(),
        "array" => value.is_array(),
        other => other == "null" && value.is_null(),
    };
    let kinds =
        schema.get("type").map(|kinds| kinds.as_array().cloned().unwrap_or(vec![kinds.clone()]));
    if kinds.is_some_and(|kinds| !kinds.iter().any(is_of))
        || schema["enum"].as_array().is_some_and(|known| !known.contains(value))
        || schema.get("const").is_some_and(|only| only != value)
    {
        return Err(format!("{at} is {value}"));
    }
    for item in value.as_array().into_iter().flatten() {
        check(item, &schema["items"], &format!("{at}[]"))?;
    }
    let Some(fields) = value.as_object() else { return Ok(()) };
    for name in schema["required"].as_array().into_iter().flatten() {
        fields.get(name.as_str().unwrap()).ok_or(format!("{at} lacks {name}"))?;
    }
    fields.iter().try_for_each(|(name, field)| {
        let its = match schema.get("properties") {
            Some(known) => known.get(name).ok_or(format!("{at}.{name} is not described"))?,
            None => &schema["additionalProperties"],
        };
        check(field, its, &format!("{at}.{name}"))
    })
}

#[track_caller]
fn assert_described(answer: &Answer, operation: &Value, request: &str) {
    let responses = &operation["responses"];
    let refusal = responses.get("default").filter(|_| answer.status >= 400);
    let response = responses.get(answer.status.to_string()).or(refusal);
    let response =
        resolve(response.unwrap_or_else(|| panic!("{request} answered {}", answer.status)));
    let Some(kind) = answer.header("content-type") else { return };
    let content = response["content"].get(kind.split(';').next().unwrap());
    let content = content.unwrap_or_else(|| panic!("{request} answered with {kind}"));
    if let Some(schema) = content.get("schema") {
        check(&answer.json(), schema, request).unwrap();
    }
}

#[test]
fn it_has_the_routes_that_the_source_has() {
    let source: BTreeSet<String> = routes_in(&kit::repo("src")).into_iter().collect();
    let described: BTreeSet<String> = paths().map(|(path, _)| path.clone()).collect();
    assert_eq!(source.symmetric_difference(&described).collect::<Vec<_>>(), [""; 0]);

    let manual = std::fs::read_to_string(kit::repo("docs/api.md")).unwrap();
    for (path, _) in paths().filter(|(_, item)| item.get("servers").is_none()) {
        assert!(
            manual.contains(&format!(" {}", path.split('{').next().unwrap())),
            "docs/api.md lacks {path}"
        );
    }
}

#[test]
fn each_route_has_the_methods_that_it_says_and_needs_the_token_where_it_says() {
    let _node = Node::start(&(with_token("") + "[xlights]\nupload = true"));
    for (path, item) in paths() {
        let port = if item.get("servers").is_some() { 80 } else { PORT };
        for method in ["get", "put", "post", "patch", "delete"] {
            let request = format!("{} {}", method.to_uppercase(), path.replace(['{', '}'], ""));
            let answer = send_to(port, &request, &["Content-Type: application/json"], "");
            match item.get(method) {
                None => drop(answer.saying("there is no route")),
                Some(operation) => {
                    assert!(
                        !String::from_utf8_lossy(&answer.body).contains("there is no route"),
                        "{request}"
                    );
                    assert_eq!(
                        answer.status == 401,
                        operation.get("security").is_some(),
                        "{request}"
                    );
                }
            }
        }
    }
}

#[test]
fn its_examples_work_and_the_answers_are_as_it_says() {
    let more = "[[output]]\nname = \"line\"\ntype = \"dmx\"\ndevice = \"/dev/null/dmx\"\nuniverse = 9\n\
                [show]\nstart = \"17:00\"\nend = \"10:30\"\n";
    let node = Node::start(
        &(with_token("ddp_channel = 1\nbrightness = 0.5").replace("strand0", "roof") + more),
    );
    Console::local().send(SACN, &sacn(1, 0, &[1]));
    status_when(|status| status["source_count"] == 1);
    let ask = |request: &str, operation: &Value| {
        let body = &operation["requestBody"]["content"]["application/json"];
        let example = body.get("example");
        let answer = as_owner(request, example.map(Value::to_string).unwrap_or_default());
        if let Some(example) = example {
            check(example, &body["schema"], request).unwrap();
            assert!(answer.status < 300, "{request}: {}", answer.text());
        }
        assert_described(&answer, operation, request);
    };
    // The token is changed last.
    let own =
        || paths().filter(|(path, item)| item.get("servers").is_none() && *path != "/api/token");
    for method in ["get", "post", "put", "delete", "get"] {
        for (path, operation) in own().filter_map(|(path, item)| Some((path, item.get(method)?))) {
            ask(
                &format!(
                    "{} {}",
                    method.to_uppercase(),
                    path.replace("{id}", "1").replace("{name}", "a.fseq")
                ),
                operation,
            );
        }
        node.reload(
            &(crate::saved(&node, "config.toml") + if method == "delete" { "!" } else { "" }),
        );
    }
    assert!(get("/api/status").json()["broken"].is_object());
    node.reload(&with_token(""));
    ask("POST /api/token", &API["paths"]["/api/token"]["post"]);
}
