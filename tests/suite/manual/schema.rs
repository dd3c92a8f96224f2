//! Holds the JSON output to the schemas that the command prints.

use serde_json::Value;

use super::{files_in, root};
use crate::support::smstrace;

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
    let (mut schemas, mut compiler) = (boon::Schemas::new(), boon::Compiler::new());
    compiler.enable_format_assertions();
    compiler.add_resource("urn:output", schema).unwrap();
    let index = compiler.compile("urn:output", &mut schemas).unwrap();

    let directory = tempfile::tempdir().unwrap();
    for carrier in ["a,map", "sip", "diameter", "gsup", "s1"] {
        let path = directory.path().join(format!("{carrier}.pcap"));
        smstrace(&["generate", "--transfers", "60", "--carrier", carrier, "-o", path.to_str().unwrap()]).ok();
    }
    let inputs = [files_in(&root().join("src/rules/examples")), files_in(directory.path())].concat();
    let inputs: Vec<&str> = inputs.iter().map(|path| path.to_str().unwrap()).collect();
    let lines = smstrace(&[&[command, "--json"], inputs.as_slice()].concat()).json_lines();
    assert!(lines.len() > 500, "{}", lines.len());
    for line in &lines {
        if let Err(error) = schemas.validate(line, index) {
            panic!("{line}\n{error:#}");
        }
    }
}

#[test]
fn check_conforms() {
    assert_conforms("check");
}

#[test]
fn decode_conforms() {
    assert_conforms("decode");
}
