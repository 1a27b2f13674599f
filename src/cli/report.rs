//! `sklar report`

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use serde_json::json;

use super::destination;
use super::output::{OutputFlags, tell};
use super::sampler_flags::{RankingFlags, warnings_of};
use super::session::{ThreadFlags, arguments};
use crate::backtest::{self, Backtest};
use crate::report::files;
use crate::report::html::{self, Extent, Page};
use crate::report::table::Section;
use crate::run::folder::Run;
use crate::store::disk;
use crate::store::manifest::kind_in;
use crate::{Error, Estimator, Result};

#[derive(Args)]
pub(super) struct Flags {
    /// The folder of a run or of a backtest, or a CSV file of forecasts
    #[arg(value_hint = ValueHint::AnyPath)]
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
    let out = page_path(&flags)?;
    let extent = if flags.all { Extent::Everything } else { Extent::Compact };
    let page = if flags.run.is_file() {
        backtest_page(&flags, &Backtest::of_file(&flags.run)?, extent)?
    } else if kind_in(&flags.run)?.as_deref() == Some(backtest::KIND) {
        backtest_page(&flags, &backtest::Folder::open(&flags.run)?.inspect()?, extent)?
    } else {
        comparison_page(&flags, extent)?
    };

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

fn page_path(Flags { run, out, .. }: &Flags) -> Result<PathBuf> {
    match out {
        Some(out) if run.is_file() && out.canonicalize().ok() == run.canonicalize().ok() => {
            Err(Error::input("--out names the file of forecasts, which would be lost. Give another"))
        }
        Some(out) => Ok(out.clone()),
        None if run.is_file() => Err(Error::input(format!(
            "{} is a file. Give a run's folder, or for a file of forecasts add --out FILE.html",
            run.display()
        ))),
        None => {
            let out = run.join("report.html");
            let checked = if run.is_dir() { destination::check_file(&out) } else { Ok(()) };
            checked.map(|()| out).map_err(|error| error.within("without --out the page goes into the run"))
        }
    }
}

fn backtest_page(flags: &Flags, backtest: &Backtest, extent: Extent) -> Result<Page> {
    let changes =
        |estimator| flags.ranking.over(estimator, &Default::default()) != (estimator, Default::default());
    if Estimator::ALL.into_iter().any(changes) {
        return Err(Error::input(
            "--estimator and --model-prior cannot change a backtest's forecasts. Drop them",
        ));
    }
    if backtest.methods.iter().all(|method| method.forecasts == 0) {
        return Err(Error::input(format!(
            "{} has no forecasts yet. Go on with `sklar resume`",
            flags.run.display()
        )));
    }
    html::backtest::page(backtest, extent, &arguments())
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
