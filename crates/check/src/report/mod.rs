//! What `vertigl check` says once the program has ended: a summary, JSON and a web page.

mod html;

use std::collections::{BTreeMap, HashSet};

use serde::Serialize;

use crate::journal::Record;
use crate::{Finding, Layout, Severity};

/// Fields are only ever added to the JSON; a change to one raises this.
const VERSION: u32 = 1;

#[derive(Debug, Default, Serialize)]
pub struct Report {
    version: u32,
    pub command: Vec<String>,
    /// The program's exit status, or 128 plus the signal that ended it.
    pub status: u8,
    pub contexts: usize,
    /// Whether any draw took its vertices from arrays.
    pub drew: bool,
    pub errors: usize,
    pub warnings: usize,
    pub findings: Vec<Finding>,
    #[serde(skip)]
    pub layouts: Vec<Layout>,
}

impl Report {
    /// Several processes of one program may have said the same thing; it counts once.
    pub fn new(command: Vec<String>, status: u8, records: Vec<Record>) -> Self {
        let mut report = Self { version: VERSION, command, status, ..Self::default() };
        let mut seen = HashSet::new();
        for record in records {
            match record {
                Record::Context => report.contexts += 1,
                Record::Draw => report.drew = true,
                Record::Finding(finding) if seen.insert(finding.to_string()) => report.findings.push(finding),
                Record::Layout(layout) if seen.insert(layout.id.clone()) => report.layouts.push(layout),
                _ => {}
            }
        }
        report.errors = report.findings.iter().filter(|finding| finding.severity == Severity::Error).count();
        report.warnings = report.findings.len() - report.errors;
        report
    }

    /// One line, such as "1 error and 2 warnings: no-buffer, zero-stride (2)".
    pub fn summary(&self) -> String {
        if self.contexts == 0 {
            return "nothing was checked: the program made no OpenGL context on vertigl".into();
        }
        if self.findings.is_empty() {
            return if self.drew {
                "no findings"
            } else {
                "no findings, but nothing was drawn from vertex arrays"
            }
            .into();
        }
        let mut counts = BTreeMap::<&str, usize>::new();
        self.findings.iter().for_each(|finding| *counts.entry(&finding.name).or_default() += 1);
        let list =
            |(name, count): (&str, usize)| if count == 1 { name.into() } else { format!("{name} ({count})") };
        let names: Vec<String> = counts.into_iter().map(list).collect();
        format!(
            "{} and {}: {}",
            counted(self.errors, "error"),
            counted(self.warnings, "warning"),
            names.join(", ")
        )
    }

    pub fn json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a report is plain data") + "\n"
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
