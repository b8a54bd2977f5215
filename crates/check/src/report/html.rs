//! The report as one page that needs no other file and runs no script.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::Report;
use crate::draw::Offset;
use crate::layout::{Field, Stream, Vertex};
use crate::{Finding, Layout, printable};

const STYLE: &str = include_str!("style.css");
const POLICY: &str = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";
const COLORS: usize = 6;

/// Everything that came from the program passes through here.
fn text(raw: &str) -> String {
    printable(raw).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// A message, with what it has in backticks set as code.
fn prose(raw: &str) -> String {
    let style =
        |(index, part)| if index % 2 == 1 { format!("<code>{}</code>", text(part)) } else { text(part) };
    each(raw.split('`').enumerate(), style)
}

fn each<T>(items: impl IntoIterator<Item = T>, render: impl FnMut(T) -> String) -> String {
    items.into_iter().map(render).collect()
}

impl Report {
    pub fn html(&self, last_frame_png: Option<&[u8]>) -> String {
        let (command, summary) = (text(&self.command.join(" ")), text(&self.summary()));
        let verdict = [(self.errors, "error"), (self.warnings, "warning")]
            .iter()
            .find(|count| count.0 > 0)
            .map_or("clean", |count| count.1);
        let frame = last_frame_png.map_or("<p class=note>The program finished no frame.</p>".into(), |png| {
            format!(
                "<img alt=\"The last frame\" src=\"data:image/png;base64,{}\">",
                BASE64_STANDARD.encode(png)
            )
        });
        let belongs = |finding: &Finding, layout: &Layout| finding.layout.as_ref() == Some(&layout.id);
        let loose =
            self.findings.iter().filter(|found| !self.layouts.iter().any(|layout| belongs(found, layout)));
        let mut sections = each(loose, finding);
        if !sections.is_empty() {
            sections = format!("<section><h2>Findings</h2>{sections}</section>");
        }
        let mut layouts: Vec<(&Layout, String)> = (self.layouts.iter())
            .map(|layout| {
                (layout, each(self.findings.iter().filter(|found| belongs(found, layout)), finding))
            })
            .collect();
        layouts.sort_by_key(|(_, findings)| findings.is_empty());
        sections += &each((1..).zip(layouts), |(number, (shown, findings))| layout(number, shown, &findings));
        format!(
            "<!DOCTYPE html>\n<html lang=en><meta charset=utf-8>\n\
             <meta name=viewport content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=Content-Security-Policy content=\"{POLICY}\">\n\
             <title>vertigl check: {command}</title>\n<style>\n{STYLE}</style>\n\
             <main><header><h1>vertigl check</h1><p><code>{command}</code></p>\
             <p class=\"verdict {verdict}\">{summary}</p></header>\n\
             <section><h2>Last frame</h2>{frame}</section>\n{sections}</main></html>\n"
        )
    }
}

fn finding(finding: &Finding) -> String {
    let Finding { severity, name, message, .. } = finding;
    let details = each(finding.details(), |line| format!("<li>{}</li>", text(&line)));
    format!(
        "<div class=\"finding {severity}\"><p><b>{severity}[{}]</b> {}</p><ul>{details}</ul></div>\n",
        text(name),
        prose(message)
    )
}

fn layout(number: usize, layout: &Layout, findings: &str) -> String {
    let streams = each(&layout.streams, |shown| stream(shown, &layout.inputs));
    let headings = each(layout.inputs.iter().enumerate(), |(index, name)| {
        let has_array =
            layout.streams.iter().flat_map(|stream| &stream.fields).any(|field| field.input == index);
        let note = if has_array { "" } else { " <span class=note>no array</span>" };
        format!("<th><i class=c{}></i>{}{note}</th>", index % COLORS, text(name))
    });
    let rows = each(&layout.vertices, |Vertex { index, values }| {
        let cell = |value: &Option<String>| match value {
            Some(value) => format!("<td>{}</td>", text(value)),
            None => "<td class=missing>no such bytes</td>".into(),
        };
        format!("<tr><td>{index}</td>{}</tr>", each(values, cell))
    });
    format!(
        "<section><h2>Layout {number}</h2><p class=note>First {}, {}</p>\n{findings}{streams}\
         <h3>The first vertices, as the shader received them</h3>\
         <div class=scroll><table><tr><th>vertex</th>{headings}</tr>{rows}</table></div></section>\n",
        text(&layout.draw.to_string()),
        text(&layout.vertex_array)
    )
}

/// A row for each attribute over the bytes of two elements, so that a wrong stride shows as well as
/// a wrong offset.
fn stream(stream: &Stream, names: &[String]) -> String {
    let stride = stream.stride as usize;
    let reach = stream.fields.iter().map(|field| field.offset + field.bytes).max().unwrap_or(0);
    let total = stride + reach.max(stride);
    let percent = |bytes: usize| 100.0 * bytes as f64 / total as f64;
    let span = |class: &str, start: usize, bytes: usize, label: &str| {
        format!(
            "<span class=\"{class}\" style=\"left:{:.2}%;width:{:.2}%\">{label}</span>",
            percent(start),
            percent(bytes)
        )
    };
    let strides = match stride {
        0 => span("stride", 0, total, "every element: stride 0"),
        _ => {
            span("stride", 0, stride, &format!("stride {stride}"))
                + &span("stride next", stride, stride, "next element")
        }
    };
    let rows = each(&stream.fields, |&Field { input, ref format, offset, bytes }| {
        let block = |class: &str, start: usize| {
            span(
                &format!("c{} {class}", input % COLORS),
                start,
                bytes,
                &format!("{start}&ndash;{}", start + bytes - 1),
            )
        };
        let next = if stride > 0 { block("next", offset + stride) } else { String::new() };
        let name = text(names.get(input).map_or("", String::as_str));
        format!(
            "<div>{name} <span class=note>{}</span></div><div class=bytes>{next}{}</div>",
            text(format),
            block("", offset)
        )
    });
    let mut facts = vec![text(&stream.source)];
    if !stream.bindings.is_empty() {
        let numbers: Vec<String> = stream.bindings.iter().map(u8::to_string).collect();
        facts.push(format!("binding{} {}", if numbers.len() > 1 { "s" } else { "" }, numbers.join(", ")));
    }
    facts.push(format!("offset {}", Offset(stream.offset)));
    facts.push(if stream.divisor == 0 {
        "per vertex".into()
    } else {
        format!("per instance, divisor {}", stream.divisor)
    });
    format!(
        "<h3>{}</h3><div class=diagram><div></div><div class=ruler>{strides}</div>{rows}</div>\n",
        facts.join(" &middot; ")
    )
}
