//! From prices to a report, through the library alone: `cargo run --release --example workflow`.

use sklar::api::{
    self, BacktestRequest, CompareRequest, Context, Data, Event, FitRequest, ReportRequest, RiskRequest,
};

fn show_warnings(warnings: &[String]) {
    warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
}

fn main() -> sklar::Result<()> {
    let prices = concat!(env!("CARGO_MANIFEST_DIR"), "/models/ecb_rates.csv");
    let mut data = Data::files([prices]).with_columns(["PLN", "HUF"]);
    data.from = Some("2012-01-01".into());
    let context = Context::new().with_threads(2)?.with_progress(|event| {
        if let Event::Note(note) = event {
            eprintln!("{note}");
        }
    });

    let mut request = FitRequest::new(data.clone());
    request.models.copula = vec!["t".into()];
    let fits = api::fit(&request, &context)?;
    show_warnings(fits.warnings());
    let rho = fits.first().models[0].parameters["copula_rho"];
    println!("The copula's correlation is {:.3} ± {:.3}.", rho.estimate, rho.se);

    let mut request = CompareRequest::new(data.clone());
    request.models.copula = vec!["t".into()];
    request.models.covariance = vec!["msf1-sbekk".into()];
    request.run = Some("chains/workflow".into());
    let comparison = api::compare(&request, &context)?;
    show_warnings(comparison.warnings());
    println!("{}", comparison.first().verdict);

    let mut request = RiskRequest::new("chains/workflow");
    request.level = vec![0.01];
    let risk = api::risk(&request, &context)?;
    show_warnings(risk.warnings());
    let tomorrow = &risk.first().mixture.forecasts[0];
    println!("Tomorrow's 1% VaR is {:.2}, and its ES {:.2}.", tomorrow.var.value, tomorrow.es.value);

    let mut request = BacktestRequest::new(data);
    request.models.copula = vec!["t".into()];
    request.baseline = vec!["hs".into(), "ewma".into()];
    request.refit_every = Some(20);
    let backtest = api::backtest(&request, &context)?;
    show_warnings(backtest.warnings());
    println!("\n{backtest}");

    let report = api::report(&ReportRequest::new("chains/workflow"), &context)?;
    println!("The report is in {}", report.page);
    Ok(())
}
