//! The commands that answer for each point: `thin`, `dbscan`, `groups` and `count --each`.

use closepairs_io::Fate;

use crate::args::{Common, Dbscan, Groups, PerPoint, Thin};
use crate::extras::Subject;
use crate::failure::Result;
use crate::loaded::usage;
use crate::plot::Request;
use crate::rows::Rows;
use crate::run::{Needs, Run};

impl PerPoint {
    /// With `--rows`, each row gains the column `heading`, if there is one.
    fn needs<'a>(&self, common: &'a Common, heading: Option<&'a str>) -> Needs<'a> {
        Needs {
            subject: Subject::Point,
            plot: self.plot.clone().map(Request::Points),
            rows: self.rows.then_some(Rows { heading, destination: &common.destination }),
            value: None,
        }
    }
}

impl Common {
    pub(crate) fn refuse_second_file(&self, why: &str, command: &str) -> Result<()> {
        match self.source.to {
            Some(_) => usage(format!("{why}, so {command} takes one file and no --to")),
            None => Ok(()),
        }
    }
}

pub(crate) fn thin(Thin { radius, priority, common, result }: &Thin) -> Result<()> {
    common.refuse_second_file("a point gives way to another of its own set", "thin")?;
    let radius = radius.under(&common.source)?;
    Run::with(common, Needs { value: priority.as_deref(), ..result.needs(common, None) }, |run| {
        let priorities = run.values.take();
        let kept = run.ask(|search| search.thin(radius, priorities.as_deref()))?;
        run.draw(|plot| plot.set_kept(&kept));
        match result.rows {
            true => run.copy_rows(
                |_, at| if kept[at] as usize == at { Fate::Kept } else { Fate::Dropped },
            ),
            false => run.write_each("kept", |names, at| names.row(kept[at] as usize) as i64),
        }
    })
}

pub(crate) fn dbscan(Dbscan { radius, min_samples, common, result }: &Dbscan) -> Result<()> {
    const HEADING: &str = "cluster";
    common.refuse_second_file("clusters lie within one set", "dbscan")?;
    let radius = radius.under(&common.source)?;
    Run::with(common, result.needs(common, Some(HEADING)), |run| {
        let clusters = run.ask(|search| search.dbscan(radius, min_samples.get()))?;
        run.draw(|plot| plot.set_clusters(&clusters));
        run.write_each(HEADING, |_, at| clusters[at].map_or(-1, i64::from))
    })
}

pub(crate) fn count(common: &Common, result: &PerPoint, radii: &[f64]) -> Result<()> {
    const HEADING: &str = "count";
    let &[radius] = radii else { return usage("--each takes one radius") };
    Run::with(common, result.needs(common, Some(HEADING)), |run| {
        let counts = run.ask(|search| search.count_neighbors(radius))?;
        run.draw(|plot| plot.set_counts(&counts));
        run.write_each(HEADING, |_, at| counts[at].into())
    })
}

pub(crate) fn groups(Groups { radius, min_size, common, result }: &Groups) -> Result<()> {
    common.refuse_second_file("a group is named by one row", "groups")?;
    let radius = radius.under(&common.source)?;
    let min_size = min_size.unwrap_or(if result.rows { 1 } else { 2 });
    Run::with(common, result.needs(common, Some("group")), |run| {
        let groups = run.ask(|search| search.groups(radius))?;
        let mut sizes = vec![0u32; groups.len()];
        groups.iter().for_each(|&group| sizes[group as usize] += 1);
        let is_listed = |group: u32| sizes[group as usize] as usize >= min_size;
        let members = || {
            let listed = groups.iter().copied().zip(0..).filter(|member| is_listed(member.0));
            let mut members = Vec::from_iter(listed);
            members.sort_unstable();
            members
        };
        run.draw(|plot| plot.set_groups(&members()));
        match result.rows {
            true => run.copy_rows(|names, at| match is_listed(groups[at]) {
                true => Fate::Labelled(names.row(groups[at] as usize) as i64),
                false => Fate::Dropped,
            }),
            false => run.write_groups(&members()),
        }
    })
}
