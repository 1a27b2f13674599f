//! `sklar report`

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use serde_json::json;

use super::destination;
use super::output::{OutputFlags, tell};
use super::sampler_flags::{RankingFlags, warnings_of};
use super::session::{ThreadFlags, arguments};
use crate::report::files;
use crate::report::html::{self, Extent, Page};
use crate::report::table::Section;
use crate::store::disk;
use crate::study::run::Run;
use crate::{Error, Result};

#[derive(Args)]
pub(super) struct Flags {
    /// The folder of a run or of a backtest
    #[arg(value_hint = ValueHint::DirPath)]
    run: PathBuf,
    /// The page to write [default: report.html in the run's folder]
    #[arg(long, value_name = "FILE.html", value_parser = destination::file(), value_hint = ValueHint::FilePath)]
    out: Option<PathBuf>,
    /// Also write each figure into this folder, as SVG
    #[arg(long, value_name = "DIR", value_parser = destination::folder(), value_hint = ValueHint::DirPath)]
    figures: Option<PathBuf>,
    /// Show every model, pair and row, however large that makes the page [default: the most
    /// probable, within 5 MB]
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    ranking: RankingFlags,
    #[command(flatten)]
    threads: ThreadFlags,
    #[command(flatten)]
    output: OutputFlags,
}

pub(super) fn run(flags: Flags) -> Result<()> {
    let out = flags.out.clone().unwrap_or_else(|| flags.run.join("report.html"));
    if flags.out.is_none() && flags.run.is_dir() {
        destination::check_file(&out)
            .map_err(|error| error.within("without --out the page goes into the run"))?;
    }
    let extent = if flags.all { Extent::Everything } else { Extent::Compact };
    let page = comparison_page(&flags, extent)?;

    out.parent().map_or(Ok(()), disk::make_folder)?;
    disk::write_output(&out, html::render(&page, extent).as_bytes())?;
    let tables = flags.output.save(&page.tables())?;
    let mut figures = Vec::new();
    if let Some(folder) = &flags.figures {
        figures = files::write_figures(folder, &page.figures())?;
        tell(&format!("wrote {} figures in {}", figures.len(), folder.display()));
    }
    let shown = |path: &Path| path.display().to_string();
    let listed = |paths: &[PathBuf]| paths.iter().map(|path| shown(path)).collect::<Vec<_>>();
    flags.output.show(
        json!({ "page": shown(&out), "verdict": page.answer, "tables": listed(&tables), "figures": listed(&figures) }),
        &[Section::Sentence(page.answer.clone()), Section::Sentence(format!("The report is in {}", shown(&out)))],
        &page.warnings,
    )
}

fn comparison_page(flags: &Flags, extent: Extent) -> Result<Page> {
    let (run, session) = (Run::open(&flags.run)?, flags.threads.start()?);
    let rankings = flags.ranking.rank(run.inspect(session.control())?, &run.plan)?;
    if rankings.iter().all(|ranking| ranking.models.is_empty()) {
        return Err(Error::input(format!(
            "{} has no draws yet. Go on with `sklar resume`",
            run.folder.display()
        )));
    }
    let mut page = html::comparison::page(&run, &rankings, extent, &arguments(), session.control())?;
    page.warnings = [session.finish(), warnings_of(&rankings)].concat();
    Ok(page)
}
