//! JUnit XML: a suite for each timeline, and in it a case for each expectation and each rule.

use std::collections::HashMap;
use std::io::{self, Write};

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use super::view::{Ending, Verdict, View};
use super::words;
use crate::event::Expected;
use crate::render::escape;
use crate::select::Item;
use crate::{Rule, Severity};

/// Further findings of a rule are counted, not listed.
const MAX_LISTED: usize = 20;
/// The case that says whether there was anything to judge.
const TRACE_CASE: &str = "trace-is-readable-and-holds-sms";

/// The findings of one rule that fail the run, or those that do not.
#[derive(Default)]
struct Listed {
    count: u64,
    first: String,
    lines: Vec<String>,
}

impl Listed {
    fn text(&self) -> String {
        let more = self.count - self.lines.len() as u64;
        let more = (more > 0).then(|| format!("and {more} more"));
        words::join(self.lines.iter().chain(&more), "\n")
    }
}

struct Problem {
    element: &'static str,
    message: String,
    text: String,
}

struct Case {
    name: String,
    problem: Option<Problem>,
    output: Option<String>,
}

pub(crate) struct Junit {
    fail_on: Option<Severity>,
    /// The rules that the user chose; none stands for all.
    rules: Vec<Rule>,
    listed: HashMap<(Rule, bool), Listed>,
    suites: Vec<(String, Vec<Case>)>,
}

impl Junit {
    pub fn new(fail_on: Option<Severity>, rules: Vec<Rule>) -> Self {
        Self {
            fail_on,
            rules,
            listed: HashMap::new(),
            suites: Vec::new(),
        }
    }

    pub fn write(&self, out: impl Write) -> io::Result<()> {
        let mut xml = Writer::new_with_indent(out, ' ', 2);
        xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
        let all = counts(self.suites.iter().flat_map(|(_, cases)| cases));
        xml.create_element("testsuites")
            .with_attribute(("name", "smstrace"))
            .with_attributes(all.iter().map(|(key, count)| (*key, count.as_str())))
            .write_inner_content(|xml| {
                let mut suites = self.suites.iter();
                suites.try_for_each(|(name, cases)| write_suite(xml, name, cases))
            })?;
        writeln!(xml.get_mut())
    }
}

fn counts<'a>(cases: impl Iterator<Item = &'a Case> + Clone) -> [(&'static str, String); 3] {
    let problems = |element| {
        let problems = cases.clone().filter_map(|case| case.problem.as_ref());
        problems
            .filter(|problem| problem.element == element)
            .count()
    };
    [
        ("tests", cases.clone().count()),
        ("failures", problems("failure")),
        ("errors", problems("error")),
    ]
    .map(|(key, count)| (key, count.to_string()))
}

fn write_suite(xml: &mut Writer<impl Write>, name: &str, cases: &[Case]) -> io::Result<()> {
    let counts = counts(cases.iter());
    xml.create_element("testsuite")
        .with_attribute(("name", name))
        .with_attributes(counts.iter().map(|(key, count)| (*key, count.as_str())))
        .write_inner_content(|xml| {
            cases
                .iter()
                .try_for_each(|case| write_case(xml, name, case))
        })
        .map(drop)
}

fn write_case(xml: &mut Writer<impl Write>, suite: &str, case: &Case) -> io::Result<()> {
    let element = xml.create_element("testcase");
    let element = element.with_attributes([("classname", suite), ("name", case.name.as_str())]);
    if case.problem.is_none() && case.output.is_none() {
        return element.write_empty().map(drop);
    }
    let written = element.write_inner_content(|xml| {
        if let Some(problem) = &case.problem {
            xml.create_element(problem.element)
                .with_attributes([
                    ("type", case.name.as_str()),
                    ("message", problem.message.as_str()),
                ])
                .write_text_content(BytesText::new(&problem.text))?;
        }
        if let Some(output) = &case.output {
            xml.create_element("system-out")
                .write_text_content(BytesText::new(output))?;
        }
        Ok(())
    });
    written.map(drop)
}

/// XML 1.0 cannot hold most control characters, even as references.
fn safe(text: &str) -> String {
    escape::terminal(text).into_owned()
}

impl View for Junit {
    fn item(&mut self, item: &Item<'_>, _out: &mut String) {
        if let Item::Finding(finding, ..) = item {
            let fails = self.fail_on.is_some_and(|least| finding.severity >= least);
            let listed = self.listed.entry((finding.rule, fails)).or_default();
            listed.count += 1;
            if listed.count == 1 {
                listed.first = safe(&format!("frame {}: {}", finding.at.frame, finding.message));
            }
            if listed.lines.len() < MAX_LISTED {
                listed.lines.push(safe(&words::finding_with_frame(finding)));
            }
        }
    }

    fn end(&mut self, ending: &Ending<'_>, _out: &mut String) {
        let output = [words::totals(ending.tally)].into_iter();
        let mut cases = vec![Case {
            name: TRACE_CASE.to_owned(),
            problem: ending.trouble.map(|trouble| Problem {
                element: "error",
                message: ending.verdict.words().to_owned(),
                text: words::join(trouble.lines().map(safe), "\n"),
            }),
            output: Some(words::join(output.chain(ending.caveats()), "\n")),
        }];
        let is_judged = matches!(ending.verdict, Verdict::Passed | Verdict::Failed);
        let expectations = ending.tally.expectations.iter();
        cases.extend(
            expectations
                .filter(|own| is_judged || !own.met)
                .map(|own| Case {
                    name: safe(&own.name),
                    problem: (!own.met).then(|| Problem {
                        element: "failure",
                        message: own.found.clone(),
                        text: String::new(),
                    }),
                    output: own.met.then(|| own.found.clone()),
                }),
        );
        for rule in Rule::all().filter(|rule| self.rules.is_empty() || self.rules.contains(rule)) {
            let [failing, other] = [true, false].map(|fails| self.listed.remove(&(rule, fails)));
            let (failing, other) = match ending.summary.expected.contains(&Expected::Rule(rule)) {
                true => (None, failing.or(other)),
                false => (failing, other),
            };
            // A rule cannot pass on a trace that was not judged.
            if is_judged || failing.is_some() {
                cases.push(Case {
                    name: rule.name().to_owned(),
                    problem: failing.map(|listed| Problem {
                        element: "failure",
                        text: listed.text(),
                        message: listed.first,
                    }),
                    output: other.map(|listed| listed.text()),
                });
            }
        }
        self.suites.push((safe(ending.name), cases));
    }
}
