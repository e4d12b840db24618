"""From the entries of any format to one record for each patient. `records.assemble` runs the steps."""
