skip_without_binary()

test_that("a comparison has the command's numbers, and each opens the other's run", {
  run <- shared_run()
  folder <- tempfile()
  expected <- command_json("compare", prices_file, "--copula=gaussian,frank", tiny_flags, "--run", folder)
  expect_identical(run$json, expected)
  expect_identical(run$table$log_evidence, vapply(expected$models, function(one) one$log_evidence$value, 0))
  expect_identical(quietly(sklar::load(folder))$table, run$table)
  expect_identical(command_json("summary", run$run)$models, expected$models)
})

test_that("search and sample have the command's numbers", {
  found <- tiny(search, prices, columns = "PLN", variance = c("const", "garch"))
  flags <- c(prices_file, tiny_flags, "--columns=PLN")
  expect_identical(found$json, command_json("search", flags, "--variance=const,garch", "--run", tempfile()))
  expect_output(print(found), "among the sampled models")
  sampled <- tiny(sklar::sample, prices, columns = "PLN", seed = 1e5)
  expect_identical(sampled$json, command_json("sample", flags, "--seed=100000", "--run", tempfile()))
  expect_identical(quietly(resume(sampled, draws = 150))$json$models[[1]]$draws, 150L)
})

test_that("fit, loglik and simulate have the command's numbers, and parameters pass between them", {
  fitted <- quietly(fit(prices, law = "normal", copula = "gaussian"))
  expect_identical(fitted$json, command_json("fit", prices_file, "--law=normal", "--copula=gaussian"))
  expect_equal(c(AIC(fitted), BIC(fitted)), c(fitted$table$aic, fitted$table$bic))
  at_estimate <- quietly(loglik(prices, law = "normal", copula = "gaussian", at = coef(fitted)))
  expect_equal(at_estimate$table$log_likelihood, fitted$table$log_likelihood, tolerance = 1e-12)

  file <- tempfile()
  writeLines('{"a_mu": 0.1, "a_omega": 0.30000000000000004}', file)
  expected <- command_json("simulate", "--mean=const", "--variance=const", "--law=normal", "--at", file)
  simulated <- sklar::simulate(list(a_mu = 0.1, a_omega = 0.1 + 0.2), mean = "const", variance = "const",
                               law = "normal")
  expect_identical(simulated, data.frame(a = expected$series[[1]]$returns))
})

test_that("risk has the command's numbers, with named weights in any order", {
  run <- shared_run()
  expected <- command_json("risk", run$run, "--weights=-0.5,1.5", "--level=0.05", "--simulations=2000")
  result <- quietly(risk(run, weights = c(HUF = 1.5, PLN = -0.5), level = 0.05, simulations = 2000))
  expect_identical(result$json, expected)
  expect_identical(result$table[["var"]][1], expected$mixture$forecasts[[1]]$var$value)
  expect_refusal(risk(run, weights = c(HUF = 1, CZK = 1)), "those of the series: PLN, HUF")
})

test_that("a ranking that is not the saved one is followed, or refused", {
  reranked <- quietly(sklar::load(shared_run(), model_prior = c(frank = 0.99)))
  expect_identical(reranked$json, command_json("summary", reranked$run, "--model-prior=frank=0.99"))
  weighed <- quietly(risk(reranked, level = 0.05, simulations = 2000))
  expect_identical(weighed$json$models[[1]]$probability, reranked$table$probability[1])

  priors <- tempfile()
  writeLines(c("[priors]", 'mu = { distribution = "normal", mean = 0, sd = 2 }'), priors)
  expect_refusal(risk(sklar::load(shared_run(), priors = priors)), "other `priors`")
})

test_that("a backtest has the command's numbers, and its forecasts can be scored again", {
  tested <- quietly(backtest(prices, baseline = c("hs", "ewma"), baselines_only = TRUE, window = 100))
  flags <- c("--baseline=hs,ewma", "--baselines-only", "--window=100", "--run", tempfile())
  expected <- command_json("backtest", prices_file, flags)
  expect_identical(tested$json, expected)
  expect_identical(tested$table$kupiec_p_value[1], expected$methods[[1]]$kupiec$p_value)
  expect_identical(quietly(backtest(score = tested$forecasts))$table$pinball, tested$table$pinball)
  expect_identical(quietly(resume(tested$run))$forecasts, tested$forecasts)
  expect_identical(drawn_text(plot(tested, level = 0.05), "VaR"), c("hs: VaR at 5%", "ewma: VaR at 5%"))
  expect_refusal(backtest(prices, weights = c(HUF = 1, PLN = 0)), "Give `columns` too")
})

test_that("paths are the command's, by date", {
  result <- quietly(paths(shared_run(), draws = 20))
  expected <- command_json("paths", shared_run()$run, "--draws=20")
  expect_identical(result$table$HUF_volatility_upper, expected$paths[[2]]$upper)
  expect_identical(result$table$date, prices$date[-1])
})

test_that("only what is asked for is left in the working folder", {
  in_empty_folder({
    run <- tiny(compare, prices, columns = "PLN", variance = "const")
    quietly(report(run))
    expect_length(list.files(all.files = TRUE, no.. = TRUE), 0)
    expect_length(list.files(tempdir(), "sklar-scratch-"), 0)
    expect_identical(quietly(report(run, out = "page.html")), "page.html")
    expect_identical(basename(quietly(export(run, out = "draws"))), c("chain_1.csv", "chain_2.csv"))
    expect_setequal(list.files(), c("page.html", "draws"))
  })
})

test_that("the example data are the program's", {
  files <- sklar::example(tempfile())
  expect_identical(read_output(files[basename(files) == "ecb_rates.csv"]), sklar::ecb_rates)
})

test_that("shards join into the whole run", {
  folder <- tempfile()
  for (shard in c("1/2", "2/2")) {
    part <- tiny(compare, prices, copula = c("gaussian", "frank"), shard = shard, run = folder)
  }
  expect_s3_class(part, "sklar_shard")
  expect_identical(quietly(sklar::summary(part))$table, shared_run()$table)
})
