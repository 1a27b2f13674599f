skip_without_binary()

described <- function(...) quietly(describe(...))$json
values <- as.matrix(prices[-1])
expected <- command_json("describe", prices_file)

test_that("tables with dates are read as the file is", {
  expect_identical(described(prices_file), expected)
  expect_identical(described(prices[200:1, c(2, 3, 1)]), expected)
  expect_identical(described(transform(prices, date = factor(format(date, "%d.%m.%Y")))), expected)
  expect_identical(described(`rownames<-`(values, format(prices$date))), expected)
  long <- data.frame(date = prices$date, ticker = rep(c("PLN", "HUF"), each = 200), close = c(values))
  expect_identical(described(long), expected)
})

test_that("a moment keeps the day of its own zone", {
  for (time in list(c("00:30", "Asia/Tokyo"), c("23:30", "America/Los_Angeles"))) {
    moments <- as.POSIXct(paste(prices$date, time[1]), tz = time[2])
    expect_identical(described(data.frame(when = moments, values)), expected)
  }
})

test_that("zoo and xts are read as the file is", {
  skip_if_not_installed("xts")
  expect_identical(described(zoo::zoo(values, prices$date)), expected)
  expect_identical(described(xts::xts(values, as.POSIXct(format(prices$date), tz = "Asia/Tokyo"))), expected)
  quarterly <- zoo::zoo(prices$PLN, zoo::as.yearqtr(1960.25 + 0:199 / 4))
  expect_identical(described(quarterly)$series[[1]]$first_date, "1960-04-01")
})

test_that("a ts has dates only if it has a calendar", {
  monthly <- described(ts(values, start = c(1990, 12), frequency = 12))$series[[1]]
  expect_identical(c(monthly$first_date, monthly$last_date), c("1990-12-01", "2007-07-01"))
  undated <- described(ts(values, start = 1990, frequency = 260))
  expect_identical(undated, described(values))
  expect_null(undated$series[[1]]$first_date)
  expect_identical(undated$pearson, expected$pearson)
})

test_that("a matrix has no column of dates, whatever its numbers look like", {
  serials <- 40000 + 1:200
  expect_identical(described(cbind(serials, values), columns = c("PLN", "HUF")), described(values))
})

test_that("a missing value drops its date", {
  holes <- prices
  holes$PLN[c(1, 50)] <- c(NA, NaN)
  expect_identical(described(holes)$series, described(prices[-c(1, 50), ])$series)
  expect_identical(described(holes$PLN)$series[[1]]$sd, described(prices$PLN[-c(1, 50)])$series[[1]]$sd)
})

test_that("numbers go there and back to the last bit", {
  numbers <- c(exp(sin(1:5000) * 700), 0.1 + 0.2, 2^53 + 2, 1e15 + 1, 5e-324, -1 / 3, Inf, -Inf, NaN, NA)
  expect_identical(parse_numbers(format_numbers(numbers)), numbers)
  returns <- sin(1:50) * pi
  series <- described(returns, returns = TRUE)$series[[1]]
  expect_identical(c(series$min, series$max), range(returns))
})

test_that("regressors can be a table", {
  drivers <- data.frame(date = prices$date, monday = format(prices$date, "%u") == "1")
  file <- tempfile()
  utils::write.csv(transform(drivers, monday = as.integer(monday)), file, row.names = FALSE)
  fitted <- quietly(fit(prices, columns = "PLN", law = "normal", in_mean = "monday", regressors = drivers))
  flags <- c("--columns=PLN", "--law=normal", "--in-mean=monday", "--regressors", file)
  expect_identical(fitted$json, command_json("fit", prices_file, flags))
})

test_that("data that cannot be read in one way are refused", {
  expect_refusal(describe(list(1:5, 1:5)), "`data` must be paths, a data frame")
  expect_refusal(describe(prices[0, ]), "`data` is empty")
  expect_refusal(describe(cbind(a = 1:9, a = 2:10)), "Column 2 of `data` has no name of its own")
  expect_refusal(describe(cbind("7203" = 1:9)), "named like a number")
  expect_refusal(describe(data.frame(a = 1:200, b = I(values))), "holds a list or a matrix")
  expect_refusal(describe(transform(prices, HUF = replace(HUF, 7, Inf))), "`data`: `Inf` on row 7")
  expect_refusal(describe(transform(prices, date = replace(date, 7, NA))), "has no date")
})
