"""What happens inside a link: noise, spectra and margins."""
