//! Pearson's correlation under a copula and its margins' laws.

use super::copula::{Copula, Uniforms};
use super::law::Law;
use crate::math::random::stream;
use crate::stats::pearson;

#[test]
fn an_elliptical_law_has_its_own_correlations_however_strong() {
    for (copula, law, shape) in [("gaussian", "normal", &[][..]), ("t", "t", &[4.0])] {
        let law = law.parse::<Law>().unwrap().at(shape);
        for rhos in [&[0.0][..], &[-0.6], &[0.9], &[0.999], &[0.5, 0.21, -0.33]] {
            let laws = vec![law.as_ref(); if rhos.len() == 1 { 2 } else { 3 }];
            let state = copula.parse::<Copula>().unwrap().start(&[rhos, shape].concat(), laws.len());
            for (found, rho) in state
                .linear_correlations(laws.len(), &|at, tails| laws[at].quantiles_in_place(tails))
                .on(&[])
                .iter()
                .zip(rhos)
            {
                assert!((found - rho).abs() < 1.5e-3, "{copula}: {found} for {rho}");
            }
        }
    }
}

#[test]
fn every_copula_has_the_correlation_of_its_draws() {
    const DRAWS: usize = 100_000;
    let laws = [("sstd", [12.0, 0.7]), ("jsu", [0.8, 2.5])]
        .map(|(name, shape)| name.parse::<Law>().unwrap().at(&shape));
    let laws = [laws[0].as_ref(), laws[1].as_ref()];
    let moving: [(&str, &[f64]); 4] = [
        ("clayton270+gas", &[2.2, 0.1, 0.9]),
        ("gumbel+gas", &[1.7, 0.1, 0.9]),
        ("t+dcc", &[0.43, 5.0, 0.05, 0.9]),
        ("frank+switching", &[-1.0, 7.0, 0.9, 0.97]),
    ];
    let mut related = vec![vec![0.0; 200]; 2];
    "gaussian".parse::<Copula>().unwrap().start(&[0.6], 2).sample(
        200,
        &mut related,
        &mut stream(1, "guess", 0),
    );
    let guessed = |copula: Copula| {
        let sign = if copula.is_always_negative() { -1.0 } else { 1.0 };
        let columns = [related[0].clone(), related[1].iter().map(|tail| sign * tail).collect()];
        (copula, copula.guess(&Uniforms::from_signed_tails(&columns)))
    };
    let constant = Copula::all(2).into_iter().map(guessed);
    for (copula, parameters) in constant.chain(moving.map(|(name, own)| (name.parse().unwrap(), own.into())))
    {
        let (state, mut columns) = (copula.start(&parameters, 2), vec![vec![0.0; DRAWS]; 2]);
        state.sample(DRAWS, &mut columns, &mut stream(1, "linear", 0));
        laws.iter().zip(&mut columns).for_each(|(law, column)| law.quantiles_in_place(column));
        let found = state
            .linear_correlations(laws.len(), &|at, tails| laws[at].quantiles_in_place(tails))
            .on(&state.today())[0];
        let sampled = pearson(&columns[0], &columns[1]);
        assert!((found - sampled).abs() < 4.0 / (DRAWS as f64).sqrt(), "{copula}: {found} {sampled}");
    }
}
