//! `closepairs explain`.

use std::io::Write;
use std::path::Path;

use closepairs::metric::Minkowski;
use closepairs_explain::{Error, Explanation, Subject};
use closepairs_io::{OutputFormat, printable};

use crate::args::Explain;
use crate::failure::{Failure, Result};
use crate::input::{self, Wishes, is_standard};
use crate::metric::MetricName;
use crate::output::Output;

pub(crate) fn explain(args: &Explain) -> Result<()> {
    let page = Some(&*args.output).filter(|path| !is_standard(path));
    let mut out = Output::open(page, args.file.as_deref().as_slice())?;
    let is_page = |path: &Path| {
        path.extension()
            .is_some_and(|end| ["html", "htm"].iter().any(|html| end.eq_ignore_ascii_case(html)))
            || OutputFormat::for_name(path) == Ok(None)
    };
    if !page.is_none_or(is_page) {
        return Err(Failure::Usage("explain writes a page; end the name in .html".into()));
    }
    let mut subject = match &args.file {
        Some(path) => read(path, args)?,
        None => Subject::sample(args.algorithm),
    };
    if let Some(k) = args.k {
        subject = subject.k(k as usize);
    }
    if let Some(seed) = args.seed {
        subject = subject.seed(seed);
    }
    let explanation =
        Explanation::record(&subject, args.algorithm).map_err(|error| match error {
            Error::Search(error) => error.into(),
            error => Failure::Usage(error.to_string()),
        })?;
    out.write_all(explanation.page().as_bytes())?;
    out.finish()
}

fn read(path: &Path, args: &Explain) -> Result<Subject> {
    let (metric, wishes) =
        (MetricName::Lp(Minkowski::new(2.0)?), Wishes { labels: true, ..Wishes::default() });
    let file = input::read(path, &args.reading, metric, wishes)?;
    let refuse = |cause: String| Failure::data(input::name(path), cause);
    let points = file
        .points()
        .ok_or_else(|| refuse("it holds distances, and only coordinates can be drawn".into()))?;
    let subject = Subject::new(points).map_err(|error| match error {
        Error::NotPlanar { dimension: 3.. } => {
            refuse(format!("{error}; choose two with --columns"))
        }
        Error::TooManyPoints { .. } => {
            refuse(format!("{error}; `closest --plot` draws any number"))
        }
        _ => refuse(error.to_string()),
    })?;
    let name = |point: usize| match file.names.label(point) {
        None | Some("") => format!("#{}", file.names.row(point)),
        Some(label) => printable(label).into_owned(),
    };
    Ok(subject.names((0..points.len()).map(name)))
}
