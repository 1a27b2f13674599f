test_that("arguments become flags", {
  flags <- as_flags(options_of(
    no_intercept = TRUE, returns = FALSE, seed = NULL, draws = 1e6, from = as.Date("2020-02-03"),
    weights = c(-0.05, 1 / 3), separate = TRUE, model_prior = list(t = 0.5, frank = 0.25),
    margin = c("a,b" = "ar1-gjr-t", c = "const-garch-t"), groups = list(list(c("a", "b"), "c"), list("each"))
  ))
  expect_identical(flags, c(
    "--no-intercept", "--draws=1000000", "--from=2020-02-03", "--weights=-0.05,0.33333333333333331",
    "--separate=true", "--model-prior=t=0.5,frank=0.25", "--margin=a,b=ar1-gjr-t", "--margin=c=const-garch-t",
    "--groups=a,b/c", "--groups=each"
  ))
})

test_that("the program's advice is put in R's words", {
  expect_identical(in_r_words("--scale 100; --date-column none"), '`scale = 100`; `date_column = "none"`')
  expect_identical(in_r_words("`sklar fit` with `--law evt,t`"), 'fit() with `law = c("evt", "t")`')
  expect_identical(in_r_words("no series is named `--x` in a--b"), "no series is named `--x` in a--b")
})

test_that("a missing program is explained", {
  old <- options(sklar.binary = tempfile())
  on.exit(options(old))
  expect_error(describe(prices), "sklar.binary.*cargo install", class = "sklar_binary_error")
  expect_false(sklar_available())

  options(sklar.binary = NULL)
  variables <- Sys.getenv(c("SKLAR_BINARY", "PATH"))
  on.exit(do.call(Sys.setenv, as.list(variables)), add = TRUE)
  Sys.setenv(SKLAR_BINARY = "", PATH = tempdir())
  expect_error(sklar_binary(), "not found.*cargo install", class = "sklar_binary_error")
})

test_that("library(sklar) hides nothing of R's own", {
  attached <- ls("package:sklar")
  skip_if("run_binary" %in% attached, "the package was loaded with its internals")
  taken <- unlist(lapply(c("base", "stats", "utils", "graphics", "methods"), getNamespaceExports))
  expect_identical(intersect(attached, taken), "search")
  expect_identical(sklar::search(), base::search())
})

skip_without_binary()

test_that("every command of the program is a function", {
  help <- strsplit(run_binary("--help"), "\n")[[1]]
  commands <- sub("^  ([a-z]+) .*", "\\1", grep("^  [a-z]+  ", help, value = TRUE))
  expect_setequal(setdiff(commands, getNamespaceExports("sklar")), c("completions", "help"))
  expect_true(sklar_version() >= "0.2.0")
})

test_that("bad arguments are refused by their names in R", {
  expect_refusal(fit(prices, in_varience = "a"), "`in_varience` found. Did you mean `in_variance`?")
  expect_refusal(fit(prices, intercept = FALSE), "unexpected argument `intercept`")
  expect_refusal(fit(prices, tail_share = "x"), "invalid value 'x' for `tail_share`")
  expect_refusal(fit(prices, copula = "tt"), "`copula`: unknown copula `tt`")
  expect_refusal(fit(prices, "t"), "needs a name")
  expect_refusal(fit(prices, law = "t", law = "std"), "`law` is given twice")
  expect_refusal(fit(prices, law = NA), "`law` is empty or has an NA")
  expect_refusal(fit(prices, law = mean), "`law` must be text")
  expect_refusal(fit(prices, returns = "yes"), "`returns` must be TRUE or FALSE")
  expect_refusal(fit(prices, format = "csv"), "`format` is not an argument")
  expect_refusal(loglik(prices, at = 1:3), "`at` must be a path, or finite numbers")
  expect_refusal(risk(prices), "`run` must be the folder")
})

test_that("the program's notes are messages, and its warnings are warnings", {
  fractions <- diff(log(prices$PLN))
  expect_warning(suppressMessages(describe(fractions, returns = TRUE)), "`scale = 100`",
                 class = "sklar_warning")
  expect_match(capture_messages(describe(prices))[1], "`data`: 200 rows")
})

test_that("awkward text arrives as it is, in any locale", {
  names <- c("-z\u0142oty, or \"a\" $(touch x)", "--b; 'c' `touch y`")
  awkward <- stats::setNames(prices, c("date", names))
  locale <- Sys.getlocale("LC_CTYPE")
  on.exit(Sys.setlocale("LC_CTYPE", locale))
  for (ctype in c(locale, "C")) {
    Sys.setlocale("LC_CTYPE", ctype)
    in_empty_folder({
      run <- tiny(compare, awkward, columns = rev(names), variance = "const", copula = "gaussian",
                  run = names[1])
      expect_identical(run$json$series, rev(names))
      expect_identical(as_utf8(list.files()), names[1])
      expect_identical(quietly(sklar::load(names[1]))$table, run$table)
      expect_true(all(names(coef(run)) %in% dimnames(read_draws(run, NULL, NULL))[[3]]))
    })
  }
})
