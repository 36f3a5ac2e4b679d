//! `examples`: the corpus, built in.

use super::args::Global;
use super::{Reply, Status};
use crate::Error;
use crate::show::Tone;
use serde_json::json;

/// Each program's name, as `topic/name`, and its text. Sorted.
const EXAMPLES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));

/// The first comment of a program.
fn description(text: &str) -> &str {
    text.lines()
        .filter_map(|line| line.strip_prefix("// "))
        .find(|line| !line.starts_with("flags:"))
        .unwrap_or_default()
}

fn stem(name: &str) -> &str {
    name.rsplit('/').next().unwrap_or(name)
}

pub(super) fn list(global: &Global) -> Reply {
    if global.json {
        let each = EXAMPLES.iter().map(|(name, text)| json!({"name": name, "description": description(text)}));
        return Reply::json(json!({"examples": each.collect::<Vec<_>>()}), &[], Status::Success);
    }
    let mut page = global.page();
    let width = EXAMPLES.iter().map(|(name, _)| stem(name).len()).max().unwrap_or_default();
    let topic = |name: &'static str| name.split('/').next().unwrap_or_default();
    for group in EXAMPLES.chunk_by(|a, b| topic(a.0) == topic(b.0)) {
        page.titled(0, Tone::Strong, &format!("{}/", topic(group[0].0)), "");
        group.iter().for_each(|(name, text)| page.line(1, &format!("{:width$}  {}", stem(name), description(text))));
    }
    page.gap();
    page.line(0, "Try one: `qsym examples one_sided_walk | qsym derive -`");
    Reply::page(page, &[], Status::Success)
}

pub(super) fn print(wanted: &str, global: &Global) -> Result<Reply, Error> {
    let wanted = wanted.trim_start_matches("corpus/").trim_end_matches(".qr").trim_end_matches(".qasm");
    let such = |fits: &dyn Fn(&str) -> bool| EXAMPLES.iter().filter(|(name, _)| fits(name)).collect::<Vec<_>>();
    let (message, near) = match such(&|name| name == wanted || stem(name) == wanted)[..] {
        [(name, text)] if global.json => {
            return Ok(Reply::json(json!({"name": name, "text": text}), &[], Status::Success));
        }
        [(_, text)] => return Ok(Reply::text((*text).to_owned())),
        [] => (format!("no example is named `{wanted}`"), such(&|name| name.contains(wanted))),
        ref several => (format!("several examples are named `{wanted}`"), several.to_vec()),
    };
    let names: Vec<&str> = near.iter().take(6).map(|(name, _)| *name).collect();
    let help = if names.is_empty() { "`qsym examples` lists them".into() } else { format!("try {}", names.join(", ")) };
    Err(Error::new("qsym::usage", message).with_help(help))
}
