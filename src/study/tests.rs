//! Study files that are mangled at random end in models or in a refusal, and never in a panic.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::file::Study;
use crate::math::random::{Generator, stream};
use crate::{ErrorKind, Result, Returns};

const SEEDS: [&str; 5] = [
    include_str!("../../models/example.toml"),
    include_str!("../../models/keshavarz_haddad_heyrani.toml"),
    include_str!("../../models/mokrzycka_pajor.toml"),
    include_str!("../../models/osiewalski_osiewalski.toml"),
    include_str!("../../tests/fixtures/format_1/study.toml"),
];

/// Each family of priors on a parameter of its own, since the seeds have few.
const PRIORS: &str = "[models]\nmean = 'arma2.1+bl1.1'\nvariance = ['garch1.1', 'const']\nlaw = 'sstd'\ncopula = 't'\n\
    covariance = 'msf-dcc'\ngroups = 'PLN/HUF'\n[priors]\nmu = { distribution = 'student_t', df = 3, location = 0, scale = 1 }\n\
    omega = { distribution = 'inverse_gamma', shape = 2, scale = 1 }\nnu = { distribution = 'gamma', shape = 2, rate = 1, shift = 2 }\n\
    xi = { distribution = 'log_normal', meanlog = 0, sdlog = 1, upper = 9 }\nma1 = { distribution = 'beta', a = 2, b = 2 }\n\
    copula_rho = { distribution = 'lkj', eta = 2 }\ncopula_nu = { distribution = 'uniform', lower = 3, upper = 30 }\n\
    ar1_partial = { distribution = 'normal', mean = 0, sd = 1 }\n[model_priors]\nt = 0.5\n";

const NUMBERS: [&str; 12] =
    ["0", "-1", "1", "0.5", "21", "256", "65536", "9223372036854775807", "1e308", "1e-320", "nan", "-inf"];
const WORDS: [&str; 14] =
    ["''", "[]", "{}", "true", "'both'", "'é😀'", "2015-01-01", "[[", "\n", "\"", "+", "-", ".", "\\u0000"];

fn mangled(rng: &mut Generator) -> String {
    let seed = if rng.random() { PRIORS } else { SEEDS.choose(rng).unwrap() };
    let lines: Vec<&str> = seed.lines().filter(|line| !line.starts_with('#')).collect();
    let mut text: Vec<char> = lines.join("\n").chars().collect();
    for _ in 0..rng.random_range(1..4) {
        let at = rng.random_range(0..=text.len());
        let run_of = |is_in: fn(&char) -> bool| {
            let start = (at..text.len()).find(|&index| is_in(&text[index])).unwrap_or(at);
            start..start + text[start..].iter().take_while(|letter| is_in(letter)).count()
        };
        let other_lines: Vec<&str> = SEEDS.choose(rng).unwrap().lines().collect();
        let (span, new) = match rng.random_range(0..8) {
            0..4 => (run_of(char::is_ascii_digit), NUMBERS.choose(rng).unwrap().to_string()),
            4 => (run_of(char::is_ascii_alphabetic), WORDS.choose(rng).unwrap().to_string()),
            5 => (at..text.len().min(at + 5), String::new()),
            _ => (
                run_of(|letter| *letter == '\n'),
                format!("\n{}\n", other_lines.choose(rng).unwrap().trim_start_matches("# ")),
            ),
        };
        text.splice(span, new.chars());
    }
    text.into_iter().collect()
}

/// All that is done with a study before anything is fitted.
fn use_study(text: &str, returns: &Returns) -> Result<()> {
    let study = Study::parse(text)?;
    study.data.units().and(study.sampler.check()).and(study.evidence.check())?;
    study.panels(returns.names())?;
    let models = study.grid(returns.names())?;
    study.models.tail_share().and(study.models.conditioning(&models))?;
    let priors = study.model_priors.probabilities(&Vec::from_iter(&models), &vec![1.0; models.len()])?;
    assert!((priors.iter().sum::<f64>() - 1.0).abs() < 1e-6, "{priors:?}");
    for model in models.first().into_iter().chain(models.last()) {
        let prior = model.prior(&returns.prefixes(), &study.priors)?;
        prior.constrain(&vec![0.1; prior.dimension()]);
    }
    Ok(())
}

/// `SKLAR_FUZZ_STUDIES` sets the number of files.
#[test]
fn a_mangled_study_file_gives_models_or_a_refusal() {
    let count: u64 = std::env::var("SKLAR_FUZZ_STUDIES").map_or(1000, |count| count.parse().unwrap());
    let (returns, mut accepted) = (Returns::new([("PLN", vec![]), ("HUF", vec![])]).unwrap(), 0);
    for index in 0..count {
        let text = mangled(&mut stream(1, "study", index));
        match std::panic::catch_unwind(|| use_study(&text, &returns)) {
            Ok(Ok(())) => accepted += 1,
            Ok(Err(error)) => assert_eq!(error.kind(), ErrorKind::Input, "{error}:\n{text}"),
            Err(_) => panic!("file {index}:\n{text}"),
        }
    }
    assert!(accepted > count / 20, "only {accepted} files got past the parser");
}

#[test]
fn priors_with_extreme_numbers_give_no_panic() {
    let returns = Returns::new([("PLN", vec![]), ("HUF", vec![])]).unwrap();
    let with = |prior: &str| {
        use_study(
            &format!("format = 1\n[priors]\nnu = {{ distribution = 'gamma', shape = 2, {prior} }}"),
            &returns,
        )
    };
    assert!(
        with("rate = 1e307, upper = 60")
            .is_err_and(|error| error.to_string().contains("`rate` is too large"))
    );
    assert!(with("rate = 3, upper = 1e308").is_ok());
}
