# Running the program. processx starts it without a shell.

# For what lasts only as long as one call. The program's notes about such files are not passed on.
scratch_path <- function() tempfile("sklar-scratch-")

# Runs a command and returns its JSON document. `data` are its paths or its table, and `folder` is where
# its work is saved, if anywhere.
run_command <- function(command, data, options, folder = NULL) {
  scratch <- scratch_path()
  dir.create(scratch)
  on.exit(unlink(scratch, recursive = TRUE))
  staged <- stage_inputs(data, options, scratch)
  arguments <- c(command, as_flags(staged$options), "--json", "--", staged$operands)
  text <- run_binary(arguments, staged$stand_ins, folder)
  jsonlite::parse_json(text, simplifyVector = TRUE, simplifyDataFrame = FALSE)
}

# Returns the standard output. Notes become messages as they come, and warnings follow at the end.
run_binary <- function(arguments, stand_ins = character(), folder = NULL) {
  output <- scratch_path()
  on.exit(unlink(output))
  process <- processx::process$new(
    sklar_binary(), arguments, stdout = output, stderr = "|", encoding = "UTF-8",
    env = c("current", NO_COLOR = "1")
  )
  on.exit(stop_gently(process, folder), add = TRUE, after = FALSE)
  held <- relay_notes(process, stand_ins)
  process$wait()

  is_error <- cumsum(startsWith(held, "error: ")) > 0
  for (line in held[!is_error]) warn(in_r_words(sub("^warning: ", "", line), stand_ins))
  complaint <- in_r_words(error_text(held[is_error], arguments[1]), stand_ins)
  check_status(process$get_exit_status(), complaint, folder)
  read_text(output)
}

# Returns the lines of the warnings and of any error.
relay_notes <- function(process, stand_ins) {
  held <- character()
  while (process$is_incomplete_error()) {
    process$poll_io(200)
    for (line in as_utf8(process$read_error_lines())) {
      if (grepl("^(warning|error): ", line) || any(startsWith(held, "error: "))) {
        held <- c(held, line)
      } else if (!grepl("^interrupted|^wrote .*sklar-scratch-", line)) {
        inform(in_r_words(line, stand_ins))
      }
    }
  }
  held
}

check_status <- function(status, complaint, folder) {
  if (status == 0) return(invisible())
  if (status == 2) refuse(complaint)
  # A negative status is the number of the signal that ended it.
  if (status %in% c(130, -2, -15)) fail("interrupted", "sklar was interrupted.", how_to_resume(folder))
  if (nzchar(complaint)) fail("failure", complaint)
  fail("failure", "sklar ended with status ", status, ".", how_to_resume(folder))
}

# The program is not in R's process group, so Ctrl-C reaches only R. Whatever ends the call early, the
# program is asked to save. A second Ctrl-C ends the wait, and the program with it.
stop_gently <- function(process, folder) {
  if (!process$is_alive()) return(invisible())
  on.exit(process$kill())
  process$interrupt()
  # A full pipe would keep it from ending.
  process$read_all_error()
  process$wait()
  inform(paste0("sklar was interrupted.", how_to_resume(folder)))
}

how_to_resume <- function(folder) {
  if (is.null(folder) || !file.exists(file.path(folder, "manifest.json"))) return("")
  paste0(" The work so far is saved. To go on: resume(", deparse1(folder), ")")
}
