"""Maps and plots for print, on matplotlib. `subject` and `changes` do not import it."""
