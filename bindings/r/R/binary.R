# Finding the sklar program.

how_to_get_it <- paste(
  "With Rust, run `cargo install --locked --path .` in a checkout of sklar; its Python package has the",
  "program too. If it is not on the PATH, give its place with options(sklar.binary = \"/path/to/sklar\")",
  "or the environment variable SKLAR_BINARY."
)

sklar_binary <- function() {
  settings <- list(
    "The option sklar.binary" = getOption("sklar.binary", ""),
    "The environment variable SKLAR_BINARY" = Sys.getenv("SKLAR_BINARY")
  )
  # A setting that is wrong is an error: falling back would run another version than the user chose.
  for (source in names(settings)) {
    path <- settings[[source]]
    if (identical(path, "")) next
    if (!is_program(path)) {
      fail("binary", source, " is ", deparse1(path), ", which is not a program. ", how_to_get_it)
    }
    return(normalizePath(path))
  }
  on_path <- unname(Sys.which("sklar"))
  if (!nzchar(on_path)) fail("binary", "The sklar program was not found. ", how_to_get_it)
  on_path
}

sklar_available <- function() {
  tryCatch(nzchar(sklar_binary()), sklar_binary_error = function(error) FALSE)
}

sklar_version <- function() {
  numeric_version(sub("^sklar ([0-9.]+).*", "\\1", run_binary("--version")))
}

is_program <- function(path) {
  is_string(path) && utils::file_test("-f", path) && utils::file_test("-x", path)
}
