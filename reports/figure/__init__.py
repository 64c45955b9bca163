"""What the figure of a record shows. `plots/` draws it with matplotlib, and `page/` packs it for the browser."""
