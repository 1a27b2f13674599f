# Figures in base graphics. report() draws many more.

ink <- "#1f5fa8"
alarm <- "#c8442c"
band <- "#c4d7ee"
most_panels <- 16

plot.sklar_run <- function(x, which = "probabilities", model = NULL, columns = NULL, ...) {
  position_of(which, c("probabilities", "paths", "trace"), "which")
  if (which == "paths") {
    plot(paths(x, model = model, columns = columns, ...))
  } else if (which == "trace") {
    plot_traces(x, model, columns, ...)
  } else {
    refuse_others(...)
    model_of(x, model, columns)
    plot_probabilities(main_tables$run(part_of(x, columns)))
  }
  invisible(x)
}

plot_probabilities <- function(table) {
  table <- table[rev(seq_len(min(nrow(table), 20))), ]
  # A search's ids are long, so their size yields to the room that there is.
  widest <- max(graphics::strwidth(table$id, "inches"))
  size <- min(1, 0.5 * graphics::par("fin")[1] / widest)
  old <- graphics::par(mai = c(0.9, size * widest + 0.35, 0.3, 0.3))
  on.exit(graphics::par(old))
  heights <- graphics::barplot(
    table$probability, names.arg = table$id, horiz = TRUE, las = 1, cex.names = size, xlim = c(0, 1),
    col = ink, border = NA, xlab = "Posterior probability"
  )
  is_long <- table$probability > 0.8
  graphics::text(table$probability, heights, sprintf("%.3f", table$probability), cex = 0.85,
                 pos = ifelse(is_long %in% TRUE, 2, 4), col = ifelse(is_long, "white", "black"))
}

plot_traces <- function(run, model, columns, parameters = NULL, ...) {
  refuse_others(...)
  draws <- read_draws(run, model, columns)
  if (is.null(parameters)) parameters <- names(coef(run, model, columns))
  for (name in parameters) position_of(name, dimnames(draws)[[3]], "parameters")
  colours <- grDevices::hcl.colors(ncol(draws), "Dark 3", alpha = 0.7)
  in_panels(parameters, function(name) {
    graphics::matplot(draws[, , name], type = "l", lty = 1, col = colours, main = name, xlab = "", ylab = "")
  })
}

plot.sklar_paths <- function(x, ...) {
  refuse_others(...)
  table <- x[["table"]]
  in_panels(vapply(x[["json"]][["paths"]], `[[`, "", "name"), function(name) {
    end <- function(suffix) table[[paste0(name, "_", suffix)]]
    plot_band(table$date, end("mean"), end("lower"), end("upper"), name)
  })
  invisible(x)
}

plot.sklar_backtest <- function(x, method = NULL, level = NULL, columns = NULL, ...) {
  refuse_others(...)
  forecasts <- x[["forecasts"]]
  if (is.null(forecasts)) refuse("This result has no forecasts to draw. resume() of its run gives them.")
  pair <- part_of(x, columns)[["pair"]]
  if (!is.null(pair)) forecasts <- forecasts[forecasts[["series_pair"]] == pair, ]
  if (is.null(level)) level <- forecasts$level[1]
  position_of(level, unique(forecasts$level), "level")
  if (is.null(method)) method <- unique(forecasts$method)
  for (id in method) position_of(id, unique(forecasts$method), "method")
  in_panels(method, function(id) {
    days <- forecasts[forecasts$method == id & forecasts$level == level, ]
    plot(days$date, days$return, type = "h", col = "grey60", xlab = "", ylab = "",
         ylim = range(days$return, days$var, finite = TRUE))
    graphics::title(sprintf("%s: VaR at %g%%", id, 100 * level))
    graphics::lines(days$date, days$var, col = ink)
    graphics::points(days[which(days$return < days$var), c("date", "return")], pch = 19, col = alarm)
  })
  invisible(x)
}

plot.sklar_fit <- function(x, columns = NULL, ...) {
  days <- residuals.sklar_fit(x, columns, ...)
  in_panels(grep("_(volatility|innovation)$", names(days), value = TRUE), function(name) {
    type <- if (endsWith(name, "volatility")) "l" else "h"
    plot(days$date, days[[name]], type = type, col = ink, main = name, xlab = "", ylab = "")
  })
  invisible(x)
}

# The lines are medians, which exist even where the moments do not.
plot.sklar_forecast <- function(x, columns = NULL, ...) {
  refuse_others(...)
  json <- part_of(x, columns)
  days <- seq_along(json[["mixture"]][["days"]])
  figures <- c("return", "volatility")
  panels <- expand.grid(figure = figures, series = json[["series"]], stringsAsFactors = FALSE)
  in_panels(split(panels, seq_len(nrow(panels))), function(panel) {
    quantile <- function(which) daily_vectors(c(which, panel$figure), json)[panel$series, ]
    plot_band(days, quantile("median"), quantile("lower"), quantile("upper"),
              paste(panel$series, panel$figure), xlab = "Days ahead")
  })
  invisible(x)
}

plot_band <- function(days, centre, lower, upper, title, xlab = "") {
  limits <- range(centre, lower, upper, finite = TRUE)
  plot(days, centre, type = "n", ylim = limits, main = title, xlab = xlab, ylab = "")
  # With its border and a point, the band of a single day can still be seen.
  graphics::polygon(c(days, rev(days)), c(lower, rev(upper)), col = band, border = band)
  graphics::lines(days, centre, type = if (length(days) == 1) "p" else "l", col = ink)
}

# Many panels go on several pages, since R refuses a panel that is smaller than its margins.
in_panels <- function(items, draw) {
  count <- min(length(items), most_panels)
  old <- graphics::par(c("mfrow", "mar", "mgp", "las", "cex.main"))
  on.exit(graphics::par(old))
  # A single panel leaves the user's own layout alone.
  if (count > 1) graphics::par(mfrow = grDevices::n2mfrow(count)) else old$mfrow <- NULL
  graphics::par(mar = c(3, 3.5, 2, 1), mgp = c(1.8, 0.6, 0), las = 1, cex.main = 1)
  if (length(items) > count && grDevices::dev.interactive()) {
    asked <- grDevices::devAskNewPage(TRUE)
    on.exit(grDevices::devAskNewPage(asked), add = TRUE)
  }
  for (item in items) draw(item)
}
