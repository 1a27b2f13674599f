skip_without_binary()

test_that("predict has the numbers of the command forecast", {
  run <- shared_run()
  scenarios <- tempfile()
  predicted <- quietly(predict(run, n.ahead = 3, simulations = 2000, scenarios = scenarios))
  expected <- command_json("forecast", run$run, "--horizon=3", "--simulations=2000")
  expect_identical(predicted$json, expected)
  last <- expected$mixture$days[[3]]
  expect_identical(predicted$table$HUF_volatility[3], last$volatility[2])
  expect_identical(predicted$table$PLN_lower[3], last$lower$return[1])
  expect_identical(unname(predicted$covariance[, , 3]), last$covariance)
  expect_length(readLines(scenarios), 1 + 3 * 2000)
  expect_identical(drawn_text(plot(predicted), "HUF"), c("HUF return", "HUF volatility"))
})

test_that("a moment that does not exist is NA", {
  run <- quietly(sklar::sample(prices$HUF, variance = "egarch", chains = 1, warmup = 100, draws = 100))
  predicted <- quietly(forecast(run, horizon = 2, simulations = 2000))
  expect_identical(is.na(predicted$table$V1_volatility), c(FALSE, TRUE))
  expect_identical(is.na(c(predicted$covariance)), c(FALSE, TRUE))
})

test_that("a run's residuals are the command's", {
  days <- quietly(stats::residuals(shared_run()))
  expected <- command_json("residuals", shared_run()$run)
  expect_identical(days$date, prices$date[-1])
  expect_identical(days$HUF_pit, expected$series[[2]]$pit)
  expect_identical(days$log_density, expected$log_density)
})

test_that("a fit has residuals and a plot, unless its file has changed", {
  file <- tempfile()
  file.copy(prices_file, file)
  fitted <- quietly(fit(file, columns = "HUF", law = "normal", lags = c(5, 10)))
  expect_equal(sum(stats::residuals(fitted)$log_density), fitted$table$log_likelihood)
  expect_identical(drawn_text(plot(fitted), "_"), c("HUF_volatility", "HUF_innovation"))
  tests <- base::summary(fitted)$residual_tests
  expect_identical(tests$lags[tests$test == "ljung_box"], c(5L, 10L))
  expect_refusal(predict(fitted), "sklar::sample()")
  writeLines(readLines(prices_file)[1:150], file)
  expect_refusal(stats::residuals(fitted), "have changed")
})

test_that("CoVaR and the contributions to ES are in the table", {
  result <- quietly(risk(shared_run(), given = "HUF", revalue = TRUE, level = 0.2, simulations = 4000))
  flags <- c("--given=HUF", "--revalue", "--level=0.2", "--simulations=4000")
  expected <- command_json("risk", shared_run()$run, flags)$mixture$forecasts[[1]]
  expect_identical(result$table[["covar"]][1], expected$covar$value)
  expect_identical(result$table[["es_contributions_HUF"]][1], expected$es_contributions[[2]]$value)
})

test_that("a backtest of pairs over several days keeps the pairs apart", {
  tested <- quietly(backtest(sklar::ecb_rates[1:150, 1:4], pairs = TRUE, horizon = 2, window = 100,
                             baseline = "hs", baselines_only = TRUE, level = 0.05))
  expect_identical(tested$table$pair, c("PLN, HUF", "PLN, CZK", "HUF, CZK"))
  expect_identical(unique(tested$forecasts$series_pair), c("PLN and HUF", "PLN and CZK", "HUF and CZK"))
  expect_identical(quietly(backtest(score = tested$forecasts))$table$pinball, tested$table$pinball)
  expect_identical(drawn_text(plot(tested, columns = c("CZK", "HUF")), "VaR"), "hs: VaR at 5%")
})
