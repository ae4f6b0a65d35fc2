//! `closepairs explain`.

use std::io::Write;
use std::path::Path;

use closepairs_explain::{Error, Explanation, Subject};
use closepairs_io::{OutputFormat, printable};

use crate::args::Explain;
use crate::failure::{Failure, Result};
use crate::index;
use crate::input::{self, Wishes, is_standard};
use crate::output::Output;

/// What is written.
#[derive(PartialEq)]
enum Form {
    Page,
    Picture,
    Table,
}

pub(crate) fn explain(args: &Explain) -> Result<()> {
    let path = Some(&*args.output).filter(|path| !is_standard(path));
    let mut out = Output::open(path, args.file.as_deref().as_slice())?;
    let form = form(&args.output, args.step.is_some())?;
    let mut subject = match &args.file {
        Some(path) => read(path, args)?,
        None => Subject::sample(args.algorithm),
    };
    if let Some(k) = args.k {
        subject = subject.k(k as usize);
    }
    if let Some(radius) = args.radius {
        subject = subject.radius(radius);
    }
    if let Some(seed) = args.seed {
        subject = subject.seed(seed);
    }
    let explanation =
        Explanation::record(&subject.metric(args.metric), args.algorithm).map_err(|error| {
            match error {
                Error::Search(error) => error.into(),
                error => Failure::Usage(error.to_string()),
            }
        })?;
    let text = match (form, args.step) {
        (Form::Page, _) => explanation.page(),
        (Form::Table, _) => explanation.table(),
        (Form::Picture, None) => explanation.figure(),
        (Form::Picture, Some(step)) => explanation.step(step).ok_or_else(|| {
            let last = explanation.step_count();
            Failure::Usage(format!("there is no step {step}: this run has steps 1 to {last}"))
        })?,
    };
    out.write_all(text.as_bytes())?;
    out.finish()
}

fn form(name: &Path, has_step: bool) -> Result<Form> {
    let extension = name.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let form = match &*extension {
        "html" | "htm" => Form::Page,
        "svg" => Form::Picture,
        "csv" => Form::Table,
        _ if OutputFormat::for_name(name) != Ok(None) => {
            let advice = "end the name in .html for a page, .svg for a picture or .csv for a table";
            return Err(Failure::Usage(format!(
                "explain cannot write .{} files; {advice}",
                printable(&extension)
            )));
        }
        _ if has_step => Form::Picture,
        _ => Form::Page,
    };
    if has_step && form != Form::Picture {
        return Err(Failure::Usage("--step draws one step; end the name in .svg".into()));
    }
    Ok(form)
}

fn read(path: &Path, args: &Explain) -> Result<Subject> {
    let (metric, wishes) = (args.metric.into(), Wishes { labels: true, ..Wishes::default() });
    let file = match index::open(path, &args.reading, 0)? {
        None => {
            let options = input::options(&args.reading, metric, wishes)?;
            input::telling(path, false, || {
                input::parse(path, &options).map_err(|error| input::refusal(path, &error))
            })?
        }
        Some(saved)
            if saved.metric().minkowski() == Some(args.metric)
                && saved.index.kept().metric().cell().is_none() =>
        {
            saved.with_found_labels(true).to_file(0)?
        }
        Some(saved) => {
            let own = saved.metric();
            return Err(Failure::Usage(format!(
                "{} measures by {own}; explain needs the same --metric, and no periodic box",
                saved.name
            )));
        }
    };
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
