//! Forecasts against closed forms.
