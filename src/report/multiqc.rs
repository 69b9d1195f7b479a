//! A page's headline figures as MultiQC custom content: one row of a table of samples.

use std::io::{self, Write};

use serde_json::{Map, json};

use super::page::{Page, Value};

impl Page {
    pub(crate) fn write_multiqc(&self, out: &mut dyn Write, sample: &str) -> io::Result<()> {
        let (mut headers, mut row) = (Map::new(), Map::new());
        for fact in &self.facts {
            let (value, mut header) = cell(fact.value);
            header["title"] = fact.title.into();
            // MultiQC takes the columns from one sample's file, so each must list them all.
            headers.insert(fact.key.into(), header);
            row.extend(fact.is_known.then(|| (fact.key.into(), value)));
        }
        let id = format!("layout_robust_{}", self.command);
        let name = format!("layout-robust {}", self.command);
        let content = json!({
            "id": id,
            "section_name": name,
            "description": format!("The headline figures of `{name}`."),
            "plot_type": "table",
            "pconfig": { "id": format!("{id}_table"), "title": name },
            "headers": headers,
            "data": { sample: row },
        });
        serde_json::to_writer_pretty(&mut *out, &content)?;
        writeln!(out)
    }
}

/// A value, and how its column is to be shown.
fn cell(value: Value) -> (serde_json::Value, serde_json::Value) {
    match value {
        Value::Verdict(verdict) => {
            let rules = json!({
                "pass": [{ "s_eq": "complete" }],
                "warn": [{ "s_eq": "incomplete" }],
                "fail": [{ "s_eq": "doubtful" }],
            });
            (verdict.as_str().into(), json!({ "cond_formatting_rules": rules }))
        }
        Value::Count(count) => (count.into(), json!({ "format": "{:,.0f}", "min": 0 })),
        Value::Faults(count) => {
            (count.into(), json!({ "format": "{:,.0f}", "min": 0, "scale": "Reds" }))
        }
        Value::Bases(length) => {
            (length.into(), json!({ "format": "{:,.0f}", "min": 0, "suffix": " bp" }))
        }
        Value::Share(share) => {
            let header = json!({ "format": "{:.1f}", "min": 0, "max": 100, "suffix": "%" });
            ((100.0 * share).into(), header)
        }
        Value::Tau(tau) => (tau.into(), json!({ "format": "{:.4f}", "min": 0, "max": 1 })),
        Value::Number(number) => (number.into(), json!({ "format": "{:,.4g}", "min": 0 })),
    }
}
