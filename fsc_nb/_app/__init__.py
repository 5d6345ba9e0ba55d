"""The spreadsheet tool: reading and writing files, and the commands of `fsc-nb`."""
