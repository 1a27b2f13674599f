//! The end-to-end tests, a module for each capability. They are one program, which is compiled and
//! linked once.

mod common;

mod api;
mod approximate;
mod backtest;
mod backtest_saved;
mod backtest_score;
mod calibration;
mod checks;
mod cluster;
mod compare;
mod corrected;
mod decisive_days;
mod describe;
mod documentation;
mod export;
mod fit;
mod fit_peaks;
mod formats;
mod hard_data;
mod hybrid;
mod install;
mod later_commands;
mod layers;
mod long_runs;
mod margin_benchmarks;
mod margins;
mod moving;
mod other_priors;
mod overwriting;
mod reading;
mod reading_layouts;
mod reference;
mod regressors;
mod released;
mod report;
mod risk;
mod sampling_on;
mod scaled_priors;
mod search;
mod series_names;
mod short_series;
mod slurm_script;
mod study_files;
mod units;
