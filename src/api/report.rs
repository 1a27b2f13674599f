//! `report`

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::backtest::ScoreRequest;
use super::comparison::warnings_of;
use super::context::{Call, Context};
use super::guard::{self, Guard};
use super::output::Output;
use super::sampling::RankingOptions;
use crate::backtest::{Backtest, Portfolios};
use crate::control::Observer;
use crate::report::files;
use crate::report::html::{self, Extent, Page};
use crate::report::table::Section;
use crate::run::folder::Run;
use crate::run::scrutiny::scrutinise;
use crate::{Error, Result};

/// What [`report`] takes.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ReportRequest {
    /// The folder of a run or of a backtest, or a file of forecasts.
    pub run: PathBuf,
    /// The page to write. By default it is `report.html` in the run's folder.
    pub out: Option<PathBuf>,
    /// A folder to write each table into, as CSV, Markdown and LaTeX.
    pub tables: Option<PathBuf>,
    /// A folder to write each figure into, as SVG.
    pub figures: Option<PathBuf>,
    /// Show every model, pair and row, however large that makes the page.
    pub all: bool,
    /// How to rank the models.
    pub ranking: RankingOptions,
}

/// What was written.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The path of the page.
    pub page: String,
    /// The answer with which it opens.
    pub verdict: String,
    /// The paths of the tables' files.
    pub tables: Vec<String>,
    /// The paths of the figures' files.
    pub figures: Vec<String>,
}

impl ReportRequest {
    /// A page in this run's folder.
    pub fn new(run: impl Into<PathBuf>) -> Self {
        Self { run: run.into(), ..Self::default() }
    }

    fn extent(&self) -> Extent {
        if self.all { Extent::Everything } else { Extent::Compact }
    }

    /// Checks the outputs, and gives the path of the page.
    fn checked_page(&self, guard: &Guard) -> Result<PathBuf> {
        for (flag, folder) in [("--tables", &self.tables), ("--figures", &self.figures)] {
            folder
                .iter()
                .try_for_each(|folder| guard::check_folder(folder).map_err(|error| error.within(flag)))?;
        }
        let (flag, out) = match &self.out {
            Some(out) => ("--out", out.clone()),
            None => ("without --out the page goes into the run", self.run.join("report.html")),
        };
        guard.check(flag, &out).map(|()| out)
    }

    fn backtest_page(&self, backtests: &[Backtest], call: &Call) -> Result<Page> {
        self.ranking.refuse_for_backtest()?;
        if Backtest::have_no_forecasts(backtests) {
            return Err(Error::input(format!(
                "{} has no forecasts yet. Go on with `sklar resume`",
                self.run.display()
            )));
        }
        html::backtest::page(backtests, self.extent(), call.command())
    }

    fn comparison_page(&self, run: &Run, call: &Call) -> Result<Page> {
        let mut rankings = self.ranking.rank(run.inspect(call.control())?, &run.plan)?;
        scrutinise(&mut rankings, call.control().observer)?;
        if rankings.iter().all(|ranking| ranking.models.is_empty()) {
            return Err(Error::input(format!(
                "{} has no draws yet. Go on with `sklar resume`",
                run.folder.display()
            )));
        }
        let mut page = html::comparison::page(run, &rankings, self.extent(), call.command(), call.control())?;
        page.warnings = warnings_of(&rankings, call.warnings());
        Ok(page)
    }

    /// The page, where it goes, and the guard of the other outputs.
    fn page(&self, call: &Call) -> Result<(PathBuf, Page, Guard)> {
        if self.out.is_none() && self.run.is_file() {
            return Err(Error::input(format!(
                "{} is a file. Give a run's folder, or for a file of forecasts add --out FILE.html",
                self.run.display()
            )));
        }
        // A slip in an output is named before anything is read.
        self.checked_page(&Guard::default())?;
        if self.run.is_file() {
            let (backtest, guard) = ScoreRequest::new(&self.run).read(call)?;
            Ok((self.checked_page(&guard)?, self.backtest_page(&backtest, call)?, guard))
        } else if Portfolios::is_at(&self.run)? {
            let folder = Portfolios::open(&self.run)?;
            let guard = Guard::of_saved(&folder.plan().data, &folder.plan().command);
            Ok((self.checked_page(&guard)?, self.backtest_page(&folder.inspect(call)?, call)?, guard))
        } else {
            let run = Run::open(&self.run)?;
            let guard = Guard::of_saved(&run.plan.data, &run.plan.command);
            Ok((self.checked_page(&guard)?, self.comparison_page(&run, call)?, guard))
        }
    }
}

/// Writes a run or a backtest as one self-contained HTML page.
pub fn report(request: &ReportRequest, context: &Context) -> Result<Output<Report>> {
    context.call(|call| {
        let (out, page, guard) = request.page(call)?;
        let html = html::render(&page, request.extent());
        call.stop_if_asked()?;
        guard::write(&out, &html)?;
        let shown = |path: &Path| path.display().to_string();
        let write = |kind: &str,
                     count: usize,
                     folder: &Option<PathBuf>,
                     files: &dyn Fn() -> Vec<(String, String)>| {
            let Some(folder) = folder else { return Ok(Vec::new()) };
            let paths = guard.write_all(&format!("--{kind}"), folder, files())?;
            call.note(&format!("wrote {count} {kind} in {}", folder.display()));
            Ok::<_, Error>(paths.iter().map(|path| shown(path)).collect())
        };
        let (tables, figures) = (page.tables(), page.figures());
        let tables = write("tables", tables.len(), &request.tables, &|| files::of_tables(&tables))?;
        let figures = write("figures", figures.len(), &request.figures, &|| files::of_figures(&figures))?;
        let sentences =
            [page.answer.clone(), format!("The report is in {}", shown(&out))].map(Section::Sentence);
        let report = Report { page: shown(&out), verdict: page.answer, tables, figures };
        Ok(Output::new(report, sentences.into(), page.warnings, guard))
    })
}
