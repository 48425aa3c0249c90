"""Maps and plots for print, on matplotlib."""
