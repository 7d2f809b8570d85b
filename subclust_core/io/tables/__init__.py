"""From text, a sheet of cells or a DataFrame to one typed `Table`."""
