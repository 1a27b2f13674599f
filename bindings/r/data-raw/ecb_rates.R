# Makes data/ecb_rates.rda. Run it in bindings/r, with the package installed.
ecb_rates <- sklar:::read_output("../../models/ecb_rates.csv")
save(ecb_rates, file = "data/ecb_rates.rda", compress = "xz")
