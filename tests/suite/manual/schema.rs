//! Holds the JSON output to the schemas that the command prints.

use std::process::Command;

use serde_json::{Value, json};

use super::{files_in, root};
use crate::support::{run, smstrace};

/// Forbids the keys that the schema does not name, so that none goes undescribed.
fn close(schema: &mut Value) {
    match schema {
        Value::Array(items) => items.iter_mut().for_each(close),
        Value::Object(members) => {
            members.values_mut().for_each(close);
            if members.contains_key("properties") && members.contains_key("type") {
                members.insert("additionalProperties".into(), false.into());
            }
        }
        _ => {}
    }
}

/// Runs the command on the samples, every rule's example and traffic on each carrier.
fn assert_conforms(command: &str) {
    let mut schema: Value = serde_json::from_str(&smstrace(&["schema", command]).ok()).unwrap();
    close(&mut schema);

    let directory = tempfile::tempdir().unwrap();
    for carrier in ["a,map", "sip", "diameter", "gsup", "s1"] {
        let path = directory.path().join(format!("{carrier}.pcap"));
        smstrace(&[
            "generate",
            "--transfers",
            "60",
            "--carrier",
            carrier,
            "-o",
            path.to_str().unwrap(),
        ])
        .ok();
    }
    let inputs = [
        files_in(&root().join("src/rules/examples")),
        files_in(directory.path()),
    ]
    .concat();
    let inputs: Vec<&str> = inputs.iter().map(|path| path.to_str().unwrap()).collect();
    let lines = smstrace(&[&[command, "--json"], inputs.as_slice()].concat()).json_lines();
    assert!(lines.len() > 500, "{}", lines.len());
    let (instance, wrapper) = (
        directory.path().join("lines.json"),
        directory.path().join("schema.json"),
    );
    std::fs::write(&instance, Value::from(lines).to_string()).unwrap();
    let dialect = schema.as_object_mut().unwrap().remove("$schema");
    std::fs::write(
        &wrapper,
        json!({ "$schema": dialect, "items": schema }).to_string(),
    )
    .unwrap();
    let validation = run(
        Command::new("jsonschema")
            .arg("-i")
            .args([instance, wrapper]),
        b"",
    );
    assert_eq!(validation.status, 0, "{:.3000}", validation.stderr);
}

#[test]
#[ignore = "needs jsonschema"]
fn check_conforms() {
    assert_conforms("check");
}

#[test]
#[ignore = "needs jsonschema"]
fn decode_conforms() {
    assert_conforms("decode");
}
