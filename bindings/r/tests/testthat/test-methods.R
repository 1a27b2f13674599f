skip_without_binary()

test_that("print, summary and coef show the ranking and a model", {
  run <- shared_run()
  second <- run$json$models[[2]]
  expect_output(print(run), paste0("Models of PLN, HUF on 199 days.*", sprintf("%.4f", second$probability)))
  expect_identical(coef(run, second$id)[["HUF_beta1"]], second$parameters$HUF_beta1$mean)
  summed_up <- base::summary(run, model = second$id)
  expect_identical(coef(summed_up)["PLN_mu", "rhat"], second$parameters$PLN_mu$rhat)
  expect_output(print(summed_up), paste("coefficients of", second$id))
  expect_identical(quietly(base::summary(run, estimator = "laplace_metropolis"))$json$estimator,
                   "laplace_metropolis")
  expect_identical(as.data.frame(run), run$table)
  expect_refusal(coef(run, "t"), "`model` must be one of: const-garch-normal-")
  expect_refusal(coef(run, modle = "t"), "`modle` is not an argument")
})

test_that("the summary of a description has its tests and correlations", {
  summed_up <- base::summary(quietly(describe(prices)))
  expect_identical(summed_up$kendall["PLN", "HUF"], summed_up$json$kendall[1, 2])
  expect_output(print(summed_up), "HUF +jarque_bera")
})

test_that("draws are those that the command summed up", {
  skip_if_not_installed("posterior")
  run <- shared_run()
  second <- run$json$models[[2]]
  draws <- quietly(posterior::as_draws(run, model = second$id))
  expect_identical(dim(draws)[1:2], c(100L, 2L))
  expect_equal(colMeans(draws, dims = 2)[names(second$parameters)], coef(run, second$id), tolerance = 1e-12)
  expect_equal(posterior::rhat(unclass(draws)[, , "PLN_mu"]), second$parameters$PLN_mu$rhat)
  for (format in c("df", "list", "matrix", "rvars")) {
    convert <- getExportedValue("posterior", paste0("as_draws_", format))
    converted <- quietly(convert(run, model = second$id))
    expect_identical(posterior::variables(converted), posterior::variables(draws))
  }
})

test_that("a run of pairs answers for the pair that is named", {
  run <- tiny(compare, sklar::ecb_rates[1:100, 1:4], pairs = TRUE, variance = "const", copula = "gaussian")
  expect_identical(run$table$pair, c("PLN, HUF", "PLN, CZK", "HUF, CZK"))
  pair <- c("CZK", "PLN")
  rho <- run$json$pairs[[2]]$models[[1]]$parameters$copula_rho$mean
  expect_identical(coef(run, columns = pair)[["copula_rho"]], rho)
  expect_equal(mean(quietly(read_draws(run, NULL, pair))[, , "copula_rho"]), rho)
  predicted <- quietly(predict(run, horizon = 1, simulations = 2000))
  expect_identical(predicted$table$CZK_mean[2], predicted$json$pairs[[2]]$mixture$days[[1]]$mean[2])
  expect_identical(drawn_text(plot(predicted, columns = pair), "return"), c("PLN return", "CZK return"))
  expect_refusal(coef(run), "Choose the series with `columns`")
})

test_that("plots draw what they are asked for, and put the settings back", {
  run <- shared_run()
  expect_setequal(drawn_text(plot(run), "garch"), run$table$id)
  expect_identical(drawn_text(plot(run, "paths", draws = 20), "_"), c("PLN_volatility", "HUF_volatility"))
  titles <- drawn_text({
    plot(run, "trace")
    layout <- graphics::par("mfrow")
  }, "_")
  expect_identical(titles, names(coef(run)))
  expect_identical(layout, c(1L, 1L))
  expect_refusal(plot(run, "traces"), "`which` must be one of")
})
