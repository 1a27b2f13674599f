//! What `risk` and `backtest` print.
