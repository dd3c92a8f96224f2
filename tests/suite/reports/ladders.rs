//! `flow`, and the findings of `check` with their ladders.

use super::*;

/// One message, between a phone's BSC, its MSC and the service centre.
fn across_interfaces() -> Vec<u8> {
    traffic("1", "a,map")
}

fn flow(trace: impl AsRef<[u8]>, flags: &[&str]) -> String {
    smstrace_with(&[&["flow", "-"], flags].concat(), trace).ok()
}

#[test]
fn a_finding_shows_its_place_its_arrow_and_its_clause() {
    let output = on(&faulty(), &["check", "--ascii"]).stdout;
    let ladder = "\
  | frame   time  phone                        network
  |     1  0.000    |-- CP-DATA RP-DATA (ref 5) ->|
  |     2  0.200    |<--------- CP-ACK -----------|
  |     3  0.500    |<- CP-DATA RP-ACK (ref 6) ---|  <-- here
";
    assert!(
        output.contains("\nerror[rp-reference-mismatch]: "),
        "{output}"
    );
    for part in [
        " --> -:3, at 0.500 s",
        ladder,
        "= at fault: the network",
        "= clause: TS 24.011",
    ] {
        assert!(output.contains(part), "{part} in\n{output}");
    }
}

#[test]
fn a_finding_stands_under_its_arrow() {
    let output = flow(faulty(), &[]);
    let mut lines = output
        .lines()
        .skip_while(|line| !line.contains("RP-ACK (ref 6)"));
    assert!(
        lines
            .nth(1)
            .unwrap()
            .contains("error[rp-reference-mismatch]"),
        "{output}"
    );
}

#[test]
fn one_ladder_holds_every_leg_even_if_one_is_selected() {
    let trace = across_interfaces();
    let whole = flow(&trace, &[]);
    let headings: Vec<_> = whole
        .lines()
        .filter(|line| line.contains("frame ") && line.contains(" time "))
        .collect();
    assert_eq!(headings.len(), 1, "{whole}");
    let names: Vec<_> = headings[0].split_whitespace().skip(3).collect();
    assert_eq!(names, ["phone/BSC", "MSC", "SMSC"]);
    assert!(whole.contains("CP-DATA RP-DATA") && whole.contains("ForwardSM"));
    assert_eq!(flow(&trace, &["--transfer", "2"]), whole);
    assert_eq!(flow(&trace, &["--carrier", "map"]), whole);
}

#[test]
fn a_node_is_named_by_the_address_that_the_ladder_shows() {
    let trace = across_interfaces();
    let plain = flow(&trace, &[]);
    let after_name = plain.split("MSC = ").nth(1).unwrap();
    let address = after_name.split([' ', ',', '\n']).next().unwrap();
    let named = flow(
        &trace,
        &["--name", &format!("{address}=north"), "--name", "smsc=hub"],
    );
    let heading = named.lines().find(|line| line.contains(" time ")).unwrap();
    let names: Vec<_> = heading.split_whitespace().skip(4).collect();
    assert_eq!(names, ["north", "hub"]);
}

#[test]
fn ladders_fit_100_columns_and_the_ascii_form_is_ascii() {
    let long = "Grüße ".repeat(11);
    let script = submit(0, ALICE, "+447700900123", &long, "0306");
    let name = format!("MSC={}", "Vermittlungsstelle-Süd".repeat(9));
    for trace in [script.into_bytes(), across_interfaces()] {
        for flags in [
            &[][..],
            &["--states"],
            &["--ascii", "--states", "--name", &name],
        ] {
            let output = flow(&trace, flags);
            assert!(
                output.lines().all(|line| line.chars().count() <= 100),
                "{output}"
            );
            assert_eq!(output.is_ascii(), flags.contains(&"--ascii"));
            assert_eq!(
                output.contains("Wait for CP-ACK"),
                flags.contains(&"--states")
            );
        }
    }
}

#[test]
fn mermaid_is_one_diagram_with_every_arrow() {
    let diagram = flow(mixed(), &["--mermaid"]);
    let start = "sequenceDiagram\n    participant n0 as phone\n    participant n1 as network\n";
    assert!(diagram.starts_with(start), "{diagram}");
    assert_eq!(diagram.matches("sequenceDiagram").count(), 1);
    assert_eq!(diagram.matches("->>").count(), 12);
    assert!(diagram.contains("    n1->>n0: CP-DATA RP-ACK (ref 6)<br/>frame 11, 0.500 s\n"));
}

#[test]
fn a_fault_outside_any_transfer_is_still_shown() {
    let output = flow(clean() + "9 up 09\n", &[]);
    assert!(
        output.contains("error[cp-too-short] in frame 5"),
        "{output}"
    );
}
