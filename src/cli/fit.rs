//! `sklar fit`

use clap::Args;
use serde_json::{Value, json};

use super::data_flags::DataFlags;
use super::model_flags::ModelFlags;
use super::output::OutputFlags;
use super::session::ThreadFlags;
use crate::fit::Method;
use crate::run::classical::fit_study;
use crate::{Error, Result, report};

#[derive(Args)]
pub(super) struct Flags {
    /// ifm fits the margins and then the copula; mle fits all at once; kalman is ifm with the
    /// Gaussian quasi-likelihood of bilinear margins [default: ifm]
    #[arg(long, value_name = "NAME", value_parser = method)]
    method: Option<Method>,
    #[command(flatten)]
    data: DataFlags,
    #[command(flatten)]
    models: ModelFlags,
    #[command(flatten)]
    threads: ThreadFlags,
    #[command(flatten)]
    output: OutputFlags,
}

fn method(name: &str) -> Result<Method> {
    serde_json::from_value(name.into()).map_err(|_| Error::input("the choices are: ifm, mle, kalman"))
}

pub(super) fn run(flags: Flags) -> Result<()> {
    let (mut study, loaded) = flags.models.with_data(flags.data)?;
    study.fit.method = flags.method.unwrap_or(study.fit.method);
    let (session, mut warnings) = (flags.threads.start()?, loaded.warnings);
    let panels = fit_study(&study, &loaded.returns, session.control())?;
    warnings.extend(session.finish());
    let (mut documents, mut sections) = (Vec::<Value>::new(), Vec::new());
    for panel in &panels {
        let about =
            if study.models.pairs { format!("{}: ", panel.series.join(" and ")) } else { String::new() };
        warnings.extend(
            panel.fits.iter().flat_map(report::fit::warnings).map(|warning| format!("{about}{warning}")),
        );
        documents.push(json!({ "series": panel.series, "observations": panel.days, "method": study.fit.method, "models": panel.fits }));
        sections.extend(report::fit::sections(&panel.series, panel.days, &panel.fits));
    }
    let document = if study.models.pairs { json!({ "pairs": documents }) } else { documents.remove(0) };
    flags.output.emit(document, &sections, &warnings)
}
